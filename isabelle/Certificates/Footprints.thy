section \<open>Footprints, and the steps that they show to be quiet\<close>

theory Footprints
  imports Pipes
begin

text \<open>A step is quiet if no other thread and no claim can notice it. Footprints say what a step can
  notice. Each thread has its \<open>own\<close> cells, which no other writes. A quiet step reads only those, and
  leaves the \<open>common\<close> cells alone. No step of another thread reads more than the common cells and
  that thread's own. There are four exceptions:

  \<^item> The condition of a quiet step may be a latch: once it holds, or fails, no other thread changes
    that. This need only be so in the configurations that a proof visits.
  \<^item> Any step may send to a pipe, or receive from one. It is quiet only if no other thread does the
    same.
  \<^item> A handover uses the cells of threads that are still at their start. This too need only be so
    in the configurations that a proof visits.
  \<^item> A watcher waits for a condition on any cells, changes nothing, and comes back.\<close>

text \<open>A location, and the states in which its edges are open: that marked True, and the other.\<close>

datatype (plugins only:) (dead 's) latch = Latch thread int "'s set" "'s set"

datatype (plugins only:) (dead 's, dead 'c) merging = Merging
  (parts: "(thread \<times> int list \<times> ('s \<Rightarrow> cell_values)) list")  \<comment> \<open>quiet locations, own cells\<close>
  (common: "'s \<Rightarrow> 'c")
  (at_fault: "'s \<Rightarrow> bool")
  (probes: "('s \<Rightarrow> 's) list")  \<comment> \<open>the function of @{const tests_defined}, if the claim has one\<close>
  (latches: "'s latch list")
  (graft: "'s \<Rightarrow> 's \<Rightarrow> 's")  \<comment> \<open>the first state, with the environment's cells from the second\<close>
  (pipes: "'s pipe list")
  (handovers: "((thread \<times> int) \<times> thread list) list")
  (watchers: "(thread \<times> int) list")

lemma merging_fields:
  assumes "M = Merging ps c f fs Cs g qs hs ws"
  shows "parts M = ps" "common M = c" "at_fault M = f" "probes M = fs" "latches M = Cs"
    "graft M = g" "pipes M = qs" "handovers M = hs" "watchers M = ws"
  using assms by simp_all

fun entry :: "'b \<Rightarrow> ('a \<times> 'b) list \<Rightarrow> 'a \<Rightarrow> 'b"
  where
    "entry none [] x = none"
  | "entry none ((y, v) # ps) x = (if y = x then v else entry none ps x)"

lemma entry_cases: "(x, entry none ps x) \<in> set ps \<or> entry none ps x = none"
  by (induction none ps x rule: entry.induct) auto

definition thread_part :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int list \<times> ('s \<Rightarrow> cell_values)"
  where "thread_part M t = entry ([], \<lambda>_. ([], [])) (parts M) t"

lemma thread_part_cases:
  "(t, thread_part M t) \<in> set (parts M) \<or> thread_part M t = ([], \<lambda>_. ([], []))"
  unfolding thread_part_def by (rule entry_cases)

definition quiet :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool"
  where "quiet M t l \<longleftrightarrow> occurs_in l (fst (thread_part M t))"

definition own :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> 's \<Rightarrow> cell_values"
  where "own M t = snd (thread_part M t)"

definition handed :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> thread list"
  where "handed M t l = entry [] (handovers M) (t, l)"

definition watching :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool"
  where "watching M t l \<longleftrightarrow> occurs_in (t, l) (watchers M)"

subsection \<open>What a step may see\<close>

definition own_sight :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> 's \<Rightarrow> bool \<times> cell_values"
  where "own_sight M t s = (at_fault M s, own M t s)"

definition sight :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> 's \<Rightarrow> 'c \<times> bool \<times> cell_values"
  where "sight M t s = (common M s, own_sight M t s)"

definition reach ::
    "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> thread list \<Rightarrow> 's \<Rightarrow> ('c \<times> bool \<times> cell_values) \<times> cell_values list"
  where "reach M t us s = (sight M t s, map (\<lambda>u. own M u s) us)"

definition owns :: "('s, 'c) merging \<Rightarrow> 's \<Rightarrow> cell_values list"
  where "owns M s = map (\<lambda>u. own M u s) (map fst (parts M))"

lemma owns_iff: "owns M s = owns M r \<longleftrightarrow> (\<forall>t. own M t s = own M t r)"
proof -
  have "own M t s = own M t r" if "owns M s = owns M r" for t
    using that thread_part_cases[of t M] by (fastforce simp: owns_def own_def)
  then show ?thesis by (auto simp: owns_def)
qed

definition whole ::
    "('s, 'c) merging \<Rightarrow> 's \<Rightarrow> 'c \<times> bool \<times> cell_values list \<times> (int \<times> cell_values list) list"
  where "whole M s = (common M s, at_fault M s, owns M s, map (\<lambda>p. contents p s) (pipes M))"

lemma whole_iff:
  "whole M s = whole M r \<longleftrightarrow> common M s = common M r \<and> at_fault M s = at_fault M r \<and>
    (\<forall>t. own M t s = own M t r) \<and> (\<forall>p \<in> set (pipes M). contents p s = contents p r)"
  by (simp add: whole_def owns_iff)

definition piped :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool"
  where "piped M t l \<longleftrightarrow> \<not> list_all (\<lambda>p. use_of p t l = Apart) (pipes M)"

definition ports :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> 's \<Rightarrow> (bool \<times> cell_values) list"
  where "ports M t l s = map (\<lambda>p. port (use_of p t l) p s) (pipes M)"

definition with_ports ::
    "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> ('s \<Rightarrow> 'a) \<Rightarrow> 's \<Rightarrow> 'a \<times> (bool \<times> cell_values) list"
  where "with_ports M t l W s = (W s, ports M t l s)"

text \<open>Each pipe of the step has room, or a message.\<close>

definition supplied :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> 's \<Rightarrow> bool"
  where "supplied M t l s \<longleftrightarrow> list_all fst (ports M t l s)"

subsection \<open>The demands on each step\<close>

definition tests_within :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> ('s \<Rightarrow> 'a) \<Rightarrow> bool"
  where "tests_within G M t l W \<longleftrightarrow> (if piped M t l
    then determines (with_ports M t l W) (\<lambda>s. s \<in> condition (G t l)) \<and> inner (G t l) \<and>
      everywhere (\<lambda>s. \<not> opens (G t l) False s \<and> (opens (G t l) True s \<longrightarrow> supplied M t l s))
    else determines W (\<lambda>s. s \<in> condition (G t l)))"

definition acts_within :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> ('s \<Rightarrow> 'a) \<Rightarrow> bool"
  where "acts_within G M t l W \<longleftrightarrow>
    list_all (\<lambda>f. determines W (\<lambda>s. f s \<in> node_test (G t l))) (probes M) \<and>
    (if piped M t l
     then decides (with_ports M t l W) (body (G t l)) (\<lambda>_. W) \<and>
       list_all (\<lambda>p. serves (use_of p t l) (with_ports M t l W) p (body (G t l))) (pipes M)
     else confined W (body (G t l)))"

text \<open>No quiet step leads the thread back to its start.\<close>

definition never_back :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> bool"
  where "never_back G M u \<longleftrightarrow>
    list_all (\<lambda>k. target (G u k) True \<noteq> 0 \<and> target (G u k) False \<noteq> 0) (fst (thread_part M u))"

definition keeps_to :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> thread list \<Rightarrow> bool"
  where "keeps_to G M t l us \<longleftrightarrow>
    tests_within G M t l (sight M t) \<and> acts_within G M t l (reach M t us) \<and>
    list_all (\<lambda>u. if occurs_in u (t # us) then True else keeps (own M u) (body (G t l)))
      (map fst (parts M)) \<and>
    list_all (\<lambda>p. if use_of p t l = Apart then keeps (contents p) (body (G t l)) else True)
      (pipes M) \<and>
    list_all (never_back G M) us"

fun returns_to :: "int \<Rightarrow> 's node option \<Rightarrow> bool"
  where
    "returns_to l (Some (Test C m _)) \<longleftrightarrow> m = l \<and> everywhere (\<lambda>s. s \<in> C)"
  | "returns_to _ _ \<longleftrightarrow> False"

fun watches :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> 's node option \<Rightarrow> bool"
  where
    "watches G M t l (Some (Act C p k)) \<longleftrightarrow>
      determines (whole M) (\<lambda>s. s \<in> C) \<and> keeps (whole M) p \<and> quiet M t k \<and> returns_to l (G t k)"
  | "watches _ _ _ _ _ \<longleftrightarrow> False"

primrec behaves :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> edge \<Rightarrow> bool"
  where "behaves G M (Edge t l b) \<longleftrightarrow>
    (if watching M t l then watches G M t l (G t l) else keeps_to G M t l (handed M t l))"

primrec place :: "'s latch \<Rightarrow> thread \<times> int"
  where "place (Latch t l _ _) = (t, l)"

definition unnoticed :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool"
  where "unnoticed G M t l \<longleftrightarrow>
    (occurs_in (t, l) (map place (latches M)) \<or> tests_within G M t l (own_sight M t)) \<and>
    acts_within G M t l (own_sight M t) \<and> keeps (common M) (body (G t l)) \<and>
    handed M t l = [] \<and> \<not> watching M t l \<and> list_all (\<lambda>p. sole_user (use_of p t l) p t) (pipes M)"

text \<open>No quiet step changes an overt formula.\<close>

definition overt :: "('s, 'c) merging \<Rightarrow> 's set \<Rightarrow> bool"
  where "overt M A \<longleftrightarrow> determines (common M) (\<lambda>s. s \<in> A)"

lemma overtD: "overt M A \<Longrightarrow> common M s = common M r \<Longrightarrow> s \<in> A \<longleftrightarrow> r \<in> A"
  unfolding overt_def determines_def by blast

primrec fits :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's latch \<Rightarrow> bool"
  where "fits G M (Latch t l C D) \<longleftrightarrow> overt M C \<and> overt M D \<and> everywhere (\<lambda>s.
    at_fault M s \<or> (opens (G t l) True s \<longleftrightarrow> s \<in> C) \<and> (opens (G t l) False s \<longleftrightarrow> s \<in> D))"

definition footprints :: "'s graph \<Rightarrow> edge list \<Rightarrow> ('s, 'c) merging \<Rightarrow> bool"
  where "footprints G Es M \<longleftrightarrow> list_all (behaves G M) Es \<and> list_all (fits G M) (latches M) \<and>
    list_all (\<lambda>p. list_all (unnoticed G M (fst p)) (fst (snd p))) (parts M) \<and>
    list_all (\<lambda>p. everywhere (\<lambda>_ :: 's. numbered p)) (pipes M)"

subsection \<open>The demands on the steps that a proof visits\<close>

text \<open>A step of \<open>t\<close> from \<open>s\<close> to \<open>r\<close> is steady if it closes no latch of another thread.\<close>

primrec leaves_open :: "thread \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> 's latch \<Rightarrow> bool"
  where "leaves_open t s r (Latch u _ C D) \<longleftrightarrow> u = t \<or> (s \<in> C \<longrightarrow> r \<in> C) \<and> (s \<in> D \<longrightarrow> r \<in> D)"

definition steady :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool"
  where "steady M t s r \<longleftrightarrow> list_all (leaves_open t s r) (latches M)"

definition still_open :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool"
  where "still_open M t s r \<longleftrightarrow>
    (\<forall>l C D. Latch t l C D \<in> set (latches M) \<longrightarrow> (s \<in> C \<longrightarrow> r \<in> C) \<and> (s \<in> D \<longrightarrow> r \<in> D))"

lemma steady_open: "steady M t s r \<Longrightarrow> u \<noteq> t \<Longrightarrow> still_open M u s r"
  by (fastforce simp: steady_def still_open_def list_all_iff)

lemma steady_refl: "steady M t s s"
proof -
  have "leaves_open t s s x" for x by (cases x) simp
  then show ?thesis by (simp add: steady_def list_all_iff)
qed

definition timely :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> counters \<Rightarrow> bool"
  where "timely M t l pc \<longleftrightarrow> list_all (\<lambda>u. pc u = 0) (handed M t l)"

subsection \<open>The demands on the environment and on fairness\<close>

text \<open>The environment changes no thread's own cells, and its step can be grafted on any state with
  the same common ones.\<close>

definition adapts :: "'s rel \<Rightarrow> ('s, 'c) merging \<Rightarrow> bool"
  where "adapts R M \<longleftrightarrow> (\<forall>s r. (s, r) \<in> R \<longrightarrow> r = s \<or> pipes M = [] \<and>
    (parts M \<noteq> [] \<longrightarrow> latches M = [] \<and> at_fault M r = at_fault M s \<and> owns M r = owns M s) \<and>
    (\<forall>s'. common M s = common M s' \<longrightarrow> at_fault M s = at_fault M s' \<longrightarrow>
      owns M (graft M s' r) = owns M s' \<and>
      common M (graft M s' r) = common M r \<and> at_fault M (graft M s' r) = at_fault M r))"

definition grafted :: "'s rel \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's rel"
  where "grafted R M = {(s', r'). \<exists>s r. (s, r) \<in> R \<and> r \<noteq> s \<and>
    common M s = common M s' \<and> at_fault M s = at_fault M s' \<and> r' = graft M s' r}"

lemma adapts_alone: "R = Id \<Longrightarrow> adapts R M"
  by (simp add: adapts_def)

text \<open>A send that is taken ahead of time lets the receiver move when in truth it cannot, so weak and
  strong fairness do not carry over. A watcher may spin for ever while the others are behind.\<close>

primrec suits :: "scheduling \<Rightarrow> ('s, 'c) merging \<Rightarrow> bool"
  where
    "suits Minimal M \<longleftrightarrow> watchers M = []"
  | "suits (Fair F) M \<longleftrightarrow> watchers M = [] \<and> pipes M = [] \<and> handovers M = []"

locale movers =
  fixes G :: "'s graph" and R :: "'s rel" and M :: "('s, 'c) merging"
  assumes behaves: "enabled G e pc s \<Longrightarrow> behaves G M e"
    and unnoticed: "quiet M t l \<Longrightarrow> unnoticed G M t l"
    and fits: "x \<in> set (latches M) \<Longrightarrow> fits G M x"
    and numbered: "p \<in> set (pipes M) \<Longrightarrow> numbered p"
    and adapts: "adapts R M"

theorem movers_by_footprints:
  assumes "charted \<rho> p G J Es exit" "adapts R M" "footprints G Es M"
  shows "movers G R M"
proof
  show "behaves G M e" if "enabled G e pc s" for e pc s
    using assms(1,3) that unfolding charted_def lists_edges_def footprints_def list_all_iff by blast
  show "unnoticed G M t l" if "quiet M t l" for t l
    using assms(3) that thread_part_cases[of t M]
    by (fastforce simp: footprints_def list_all_iff quiet_def occurs_in_iff)
qed (use assms(2,3) in \<open>simp_all add: footprints_def list_all_iff everywhere_def\<close>)

theorem movers_unmerged:
  assumes "M = Merging [] id f fs [] (\<lambda>s r. r) [] [] []"
  shows "movers G R M"
proof -
  have all: "determines (sight M t) F" "determines (reach M t us) F" for t us and F :: "_ \<Rightarrow> bool"
    using assms by (simp_all add: determines_def sight_def reach_def)
  have "determines (reach M t us) (\<lambda>s. reach M t us (g s))" for t us g
    using assms by (simp add: determines_def sight_def reach_def)
  then have "confined (reach M t us) p" for t us p by (induction p) (simp_all add: all)
  moreover have "\<not> piped M t l" "\<not> watching M t l" "handed M t l = []" for t l
    by (simp_all add: assms piped_def watching_def handed_def)
  ultimately have "behaves G M e" for e
    by (cases e)
      (simp add: all keeps_to_def tests_within_def acts_within_def list_all_iff, simp add: assms)
  then show ?thesis
    by unfold_locales (simp_all add: assms quiet_def thread_part_def adapts_def owns_def)
qed

end
