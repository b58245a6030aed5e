section \<open>Footprints, and the steps that they show to be quiet\<close>

theory Footprints
  imports Fair_Paths
begin

text \<open>A step is quiet if no other thread and no claim can notice it. Footprints say what a step can
  notice. Each thread has its \<open>own\<close> cells, which no other writes. A quiet step reads only those, and
  leaves the \<open>common\<close> cells alone. No step of another thread reads more than the common cells and
  that thread's own.

  The condition of a quiet step may also be a latch: once it holds, or fails, no other thread
  changes that. This need only be so in the configurations that a proof visits.\<close>

type_synonym cell_values = "int list \<times> bool list"

text \<open>A location, and the states in which its edges are open: that marked True, and the other.\<close>

datatype (plugins only:) (dead 's) latch = Latch thread int "'s set" "'s set"

datatype (plugins only:) (dead 's, dead 'c) merging = Merging
  (parts: "(thread \<times> int list \<times> ('s \<Rightarrow> cell_values)) list")  \<comment> \<open>quiet locations, own cells\<close>
  (common: "'s \<Rightarrow> 'c")
  (at_fault: "'s \<Rightarrow> bool")
  (probes: "('s \<Rightarrow> 's) list")  \<comment> \<open>the function of @{const tests_defined}, if the claim has one\<close>
  (latches: "'s latch list")
  (graft: "'s \<Rightarrow> 's \<Rightarrow> 's")  \<comment> \<open>the first state, with the environment's cells from the second\<close>

lemma merging_fields:
  assumes "M = Merging ps c f fs Cs g"
  shows "parts M = ps" "common M = c" "at_fault M = f" "probes M = fs" "latches M = Cs"
    "graft M = g"
  using assms by simp_all

fun thread_part :: "(thread \<times> int list \<times> ('s \<Rightarrow> cell_values)) list \<Rightarrow> thread \<Rightarrow> int list \<times> ('s \<Rightarrow>
  cell_values)"
  where
    "thread_part [] t = ([], \<lambda>_. ([], []))"
  | "thread_part ((u, p) # ps) t = (if u = t then p else thread_part ps t)"

primrec occurs_in :: "'a \<Rightarrow> 'a list \<Rightarrow> bool"
  where
    "occurs_in x [] \<longleftrightarrow> False"
  | "occurs_in x (y # ys) \<longleftrightarrow> x = y \<or> occurs_in x ys"

lemma occurs_in_iff: "occurs_in x xs \<longleftrightarrow> x \<in> set xs"
  by (induction xs) auto

definition quiet :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool"
  where "quiet M t l \<longleftrightarrow> occurs_in l (fst (thread_part (parts M) t))"

definition own :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> 's \<Rightarrow> cell_values"
  where "own M t = snd (thread_part (parts M) t)"

subsection \<open>What a step reads and writes\<close>

definition determines :: "('s \<Rightarrow> 'a) \<Rightarrow> ('s \<Rightarrow> 'b) \<Rightarrow> bool"
  where "determines W F \<longleftrightarrow> (\<forall>s r. W s = W r \<longrightarrow> F s = F r)"

definition everywhere :: "('s \<Rightarrow> bool) \<Rightarrow> bool"
  where "everywhere P \<longleftrightarrow> (\<forall>s. P s)"

lemma determinesD: "determines W F \<Longrightarrow> W s = W r \<Longrightarrow> F s = F r"
  unfolding determines_def by blast

text \<open>A body is checked a statement at a time, and so its paths are not multiplied out.\<close>

fun confined :: "('s \<Rightarrow> 'a) \<Rightarrow> 's com \<Rightarrow> bool"
  where
    "confined W (Basic f) \<longleftrightarrow> determines W (\<lambda>s. W (f s))"
  | "confined W (p ;; q) \<longleftrightarrow> confined W p \<and> confined W q"
  | "confined W (Cond C p q) \<longleftrightarrow> determines W (\<lambda>s. s \<in> C) \<and> confined W p \<and> confined W q"
  | "confined W _ \<longleftrightarrow> True"

fun keeps :: "('s \<Rightarrow> 'a) \<Rightarrow> 's com \<Rightarrow> bool"
  where
    "keeps F (Basic f) \<longleftrightarrow> everywhere (\<lambda>s. F (f s) = F s)"
  | "keeps F (p ;; q) \<longleftrightarrow> keeps F p \<and> keeps F q"
  | "keeps F (Cond _ p q) \<longleftrightarrow> keeps F p \<and> keeps F q"
  | "keeps F _ \<longleftrightarrow> True"

lemma confined_effect: "confined W p \<Longrightarrow> W s = W r \<Longrightarrow> W (effect p s) = W (effect p r)"
proof (induction W p arbitrary: s r rule: confined.induct)
  case (1 W f)
  then show ?case using determinesD[of W "\<lambda>s. W (f s)" s r] by simp
next
  case (2 W p q)
  from 2(1)[of s r] 2(2)[of "effect p s" "effect p r"] 2(3,4) show ?case by simp
next
  case (3 W C p q)
  from 3(1,2)[of s r] 3(3,4) determinesD[of W "\<lambda>s. s \<in> C" s r] show ?case by simp
qed simp_all

lemma keeps_effect: "keeps F p \<Longrightarrow> F (effect p s) = F s"
  by (induction p s rule: effect.induct) (simp_all add: everywhere_def)

fun condition :: "'s node option \<Rightarrow> 's set"
  where
    "condition (Some (Act C _ _)) = C"
  | "condition (Some (Test C _ _)) = C"
  | "condition _ = UNIV"

fun body :: "'s node option \<Rightarrow> 's com"
  where
    "body (Some (Act _ p _)) = p"
  | "body _ = Skip"

text \<open>A thread at an inner node has not finished, and has no children.\<close>

fun inner :: "'s node option \<Rightarrow> bool"
  where
    "inner (Some (Act _ _ _)) \<longleftrightarrow> True"
  | "inner (Some (Test _ _ _)) \<longleftrightarrow> True"
  | "inner _ \<longleftrightarrow> False"

fun opens :: "'s node option \<Rightarrow> bool \<Rightarrow> 's \<Rightarrow> bool"
  where
    "opens (Some (Act C _ _)) b s \<longleftrightarrow> b \<and> s \<in> C"
  | "opens (Some (Test C _ _)) b s \<longleftrightarrow> (s \<in> C \<longleftrightarrow> b)"
  | "opens _ b s \<longleftrightarrow> False"

lemma node_facts:
  shows result_body: "result n s = effect (body n) s"
    and opens_inner: "opens n b s \<Longrightarrow> inner n"
    and opens_unique: "opens n b s \<Longrightarrow> opens n c s \<Longrightarrow> b = c"
    and opens_cong: "(s \<in> condition n \<longleftrightarrow> r \<in> condition n) \<Longrightarrow> opens n b s \<longleftrightarrow> opens n b r"
    and ready_opens: "inner n \<Longrightarrow> ready G t l n b pc s \<longleftrightarrow> opens n b s"
    and inner_node: "inner n \<Longrightarrow> n \<noteq> None"
  by (cases n rule: inner.cases; auto)+

definition own_sight :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> 's \<Rightarrow> bool \<times> cell_values"
  where "own_sight M t s = (at_fault M s, own M t s)"

definition sight :: "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> 's \<Rightarrow> 'c \<times> bool \<times> cell_values"
  where "sight M t s = (common M s, own_sight M t s)"

definition acts_within :: "('s \<Rightarrow> 's) list \<Rightarrow> ('s \<Rightarrow> 'a) \<Rightarrow> 's node option \<Rightarrow> bool"
  where "acts_within fs W n \<longleftrightarrow>
    confined W (body n) \<and> list_all (\<lambda>f. determines W (\<lambda>s. f s \<in> node_test n)) fs"

primrec keeps_to :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> edge \<Rightarrow> bool"
  where "keeps_to G M (Edge t l b) \<longleftrightarrow>
    determines (sight M t) (\<lambda>s. s \<in> condition (G t l)) \<and>
    acts_within (probes M) (sight M t) (G t l) \<and>
    list_all (\<lambda>u. u = t \<or> keeps (own M u) (body (G t l))) (map fst (parts M))"

primrec place :: "'s latch \<Rightarrow> thread \<times> int"
  where "place (Latch t l _ _) = (t, l)"

definition unnoticed :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool"
  where "unnoticed G M t l \<longleftrightarrow>
    (occurs_in (t, l) (map place (latches M)) \<or>
      determines (own_sight M t) (\<lambda>s. s \<in> condition (G t l))) \<and>
    acts_within (probes M) (own_sight M t) (G t l) \<and> keeps (common M) (body (G t l))"

text \<open>No quiet step changes an overt formula.\<close>

definition overt :: "('s, 'c) merging \<Rightarrow> 's set \<Rightarrow> bool"
  where "overt M A \<longleftrightarrow> determines (common M) (\<lambda>s. s \<in> A)"

lemma overtD: "overt M A \<Longrightarrow> common M s = common M r \<Longrightarrow> s \<in> A \<longleftrightarrow> r \<in> A"
  unfolding overt_def by (rule determinesD)

primrec fits :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's latch \<Rightarrow> bool"
  where "fits G M (Latch t l C D) \<longleftrightarrow> overt M C \<and> overt M D \<and> everywhere (\<lambda>s.
    at_fault M s \<or> (opens (G t l) True s \<longleftrightarrow> s \<in> C) \<and> (opens (G t l) False s \<longleftrightarrow> s \<in> D))"

definition footprints :: "'s graph \<Rightarrow> edge list \<Rightarrow> ('s, 'c) merging \<Rightarrow> bool"
  where "footprints G Es M \<longleftrightarrow> list_all (keeps_to G M) Es \<and> list_all (fits G M) (latches M) \<and>
    list_all (\<lambda>p. list_all (unnoticed G M (fst p)) (fst (snd p))) (parts M)"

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

text \<open>The environment changes no thread's own cells, and its step can be grafted on any state with
  the same common ones.\<close>

definition owns :: "('s, 'c) merging \<Rightarrow> 's \<Rightarrow> cell_values list"
  where "owns M s = map (\<lambda>p. snd (snd p) s) (parts M)"

definition adapts :: "'s rel \<Rightarrow> ('s, 'c) merging \<Rightarrow> bool"
  where "adapts R M \<longleftrightarrow> (\<forall>s r. (s, r) \<in> R \<longrightarrow> r = s \<or>
    (parts M \<noteq> [] \<longrightarrow> latches M = [] \<and> at_fault M r = at_fault M s \<and> owns M r = owns M s) \<and>
    (\<forall>s'. common M s = common M s' \<longrightarrow> at_fault M s = at_fault M s' \<longrightarrow>
      owns M (graft M s' r) = owns M s' \<and>
      common M (graft M s' r) = common M r \<and> at_fault M (graft M s' r) = at_fault M r))"

definition grafted :: "'s rel \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's rel"
  where "grafted R M = {(s', r'). \<exists>s r. (s, r) \<in> R \<and> r \<noteq> s \<and>
    common M s = common M s' \<and> at_fault M s = at_fault M s' \<and> r' = graft M s' r}"

lemma adapts_alone: "R = Id \<Longrightarrow> adapts R M"
  by (simp add: adapts_def)

locale movers =
  fixes G :: "'s graph" and R :: "'s rel" and M :: "('s, 'c) merging"
  assumes keeps_to: "enabled G e pc s \<Longrightarrow> keeps_to G M e"
    and unnoticed: "quiet M t l \<Longrightarrow> unnoticed G M t l"
    and fits: "x \<in> set (latches M) \<Longrightarrow> fits G M x"
    and adapts: "adapts R M"

lemma thread_part_cases: "(t, thread_part ps t) \<in> set ps \<or> thread_part ps t = ([], \<lambda>_. ([], []))"
  by (induction ps t rule: thread_part.induct) auto

lemma owns_own: "owns M s = owns M r \<Longrightarrow> own M t s = own M t r"
  using thread_part_cases[of t "parts M"] by (fastforce simp: owns_def own_def)

theorem movers_by_footprints:
  assumes "charted \<rho> p G J Es exit" "adapts R M" "footprints G Es M"
  shows "movers G R M"
proof
  show "keeps_to G M e" if "enabled G e pc s" for e pc s
    using assms(1,3) that unfolding charted_def lists_edges_def footprints_def list_all_iff by blast
  show "unnoticed G M t l" if "quiet M t l" for t l
    using assms(3) that thread_part_cases[of t "parts M"]
    by (fastforce simp: footprints_def list_all_iff quiet_def occurs_in_iff)
qed (use assms(2,3) in \<open>simp_all add: footprints_def list_all_iff\<close>)

theorem movers_unmerged:
  assumes "M = Merging [] id f fs [] (\<lambda>s r. r)"
  shows "movers G R M"
proof -
  have tests: "determines (sight M t) P" for t and P :: "_ \<Rightarrow> bool"
    using assms by (simp add: determines_def sight_def)
  have "determines (sight M t) (\<lambda>s. sight M t (g s))" for t g
    using assms by (simp add: determines_def sight_def)
  then have "confined (sight M t) p" for t p by (induction p) (simp_all add: tests)
  then have "keeps_to G M e" for e
    by (cases e) (simp add: tests acts_within_def list_all_iff, simp add: assms)
  then show ?thesis by unfold_locales (simp_all add: assms quiet_def adapts_def owns_def)
qed

end
