section \<open>Liveness for any number of threads\<close>

theory Races
  imports Grounding
begin

text \<open>A race follows a computation while it awaits a goal. No move may raise its measure, which has
  four parts, in falling order of weight: a phase, a distance, the way that each member has left, and
  the rounds for which each may still spin. A member helps if those rounds are fewer than 3. It must
  then be able to move, and each round that it starts must lower the measure. Weak fairness does the
  rest.\<close>

record 's race =
  awaiting :: "places \<Rightarrow> 's \<Rightarrow> bool"
  arrived :: "'s \<Rightarrow> bool"
  phase_left :: "places \<Rightarrow> 's \<Rightarrow> int"
  distance_left :: "places \<Rightarrow> 's \<Rightarrow> int"
  way_left :: "member \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> int"
  spins_left :: "member \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> int"

abbreviation helps :: "'s race \<Rightarrow> member \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"
  where "helps C u g s \<equiv> spins_left C u g s < 3"

abbreviation (input) falls_to :: "int \<Rightarrow> int \<Rightarrow> bool"
  where "falls_to a b \<equiv> b < a \<and> 0 < a"

definition gains ::
    "'s race \<Rightarrow> member list \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"
  where "gains C us fell paid g s h t \<longleftrightarrow> (awaiting C g s \<longrightarrow> arrived C t \<or> awaiting C h t \<and>
    (falls_to (phase_left C g s) (phase_left C h t) \<or> phase_left C h t \<le> phase_left C g s \<and>
      (falls_to (distance_left C g s) (distance_left C h t) \<or>
        distance_left C h t \<le> distance_left C g s \<and>
        (\<forall>v \<in> set us. way_left C v h t \<le> way_left C v g s) \<and>
        (fell \<or> (\<forall>v \<in> set us. spins_left C v h t \<le> spins_left C v g s) \<and> paid))))"

definition strides ::
    "'s race \<Rightarrow> member list \<Rightarrow> member \<Rightarrow> bool \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"
  where "strides C us u again g s h t \<longleftrightarrow> gains C us (falls_to (way_left C u g s) (way_left C u h t))
    (again \<and> helps C u g s \<longrightarrow> falls_to (spins_left C u g s) (spins_left C u h t)) g s h t"

lemma gains_nothing: "gains C us False True g s g s"
  by (simp add: gains_def)

subsection \<open>The measure\<close>

definition standing :: "'s race \<Rightarrow> member list \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> nat \<times> nat \<times> nat \<times> nat"
  where "standing C us g s = (nat (phase_left C g s), nat (distance_left C g s),
    \<Sum>v \<in> set us. nat (way_left C v g s), \<Sum>v \<in> set us. nat (spins_left C v g s))"

definition lower_standing :: "(nat \<times> nat \<times> nat \<times> nat) rel"
  where "lower_standing = less_than <*lex*> less_than <*lex*> less_than <*lex*> less_than"

lemma lower_standing_order: "wf lower_standing" "trans lower_standing"
  unfolding lower_standing_def by (intro wf_lex_prod wf_less_than) (auto intro: transI)

text \<open>The measure falls, or else the same members help and \<open>\<Phi>\<close> holds.\<close>

definition no_worse :: "'s race \<Rightarrow> member list \<Rightarrow> bool \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"
  where "no_worse C us \<Phi> g s h t \<longleftrightarrow> (standing C us h t, standing C us g s) \<in> lower_standing \<or>
    standing C us h t = standing C us g s \<and> (\<forall>v \<in> set us. helps C v h t \<longleftrightarrow> helps C v g s) \<and> \<Phi>"

lemma no_worse_refl: "no_worse C us True g s g s"
  by (simp add: no_worse_def)

lemma no_worse_trans:
  assumes "no_worse C us True g s h t" "no_worse C us \<Phi> h t k r"
    and "\<Phi> \<Longrightarrow> \<forall>v \<in> set us. helps C v h t \<longleftrightarrow> helps C v g s \<Longrightarrow> \<Psi>"
  shows "no_worse C us \<Psi> g s k r"
  using assms transD[OF lower_standing_order(2)] unfolding no_worse_def by metis

lemma sum_falls:
  fixes f g :: "member \<Rightarrow> int"
  assumes "\<forall>v \<in> set us. g v \<le> f v"
  shows "(\<Sum>v \<in> set us. nat (g v)) < (\<Sum>v \<in> set us. nat (f v)) \<or>
    (\<Sum>v \<in> set us. nat (g v)) = (\<Sum>v \<in> set us. nat (f v)) \<and> (\<forall>v \<in> set us. nat (g v) = nat (f v))"
proof (cases "\<forall>v \<in> set us. nat (g v) = nat (f v)")
  case False
  with assms have "\<exists>v \<in> set us. nat (g v) < nat (f v)" by (metis le_neq_implies_less nat_mono)
  with assms show ?thesis by (intro disjI1 sum_strict_mono_ex1) (auto intro: nat_mono)
qed simp

lemma gains_no_worse:
  assumes "gains C us fell paid g s h t" "awaiting C g s" "\<not> arrived C t"
    and fell: "fell \<Longrightarrow> \<exists>v \<in> set us. nat (way_left C v h t) \<noteq> nat (way_left C v g s)"
    and paid: "paid \<Longrightarrow> \<forall>v \<in> set us. nat (spins_left C v h t) = nat (spins_left C v g s) \<Longrightarrow> \<Phi>"
  shows "awaiting C h t \<and> no_worse C us \<Phi> g s h t"
proof -
  let ?way = "\<lambda>g s. \<Sum>v \<in> set us. nat (way_left C v g s)"
  let ?spins = "\<lambda>g s. \<Sum>v \<in> set us. nat (spins_left C v g s)"
  let ?calm = "(\<forall>v \<in> set us. helps C v h t \<longleftrightarrow> helps C v g s) \<and> \<Phi>"
  have same: "helps C v h t \<longleftrightarrow> helps C v g s"
    if "nat (spins_left C v h t) = nat (spins_left C v g s)" for v using that by linarith
  have spins: "?spins h t < ?spins g s \<or> ?spins h t = ?spins g s \<and> ?calm"
    if "\<forall>v \<in> set us. spins_left C v h t \<le> spins_left C v g s" paid
    using sum_falls[OF that(1)] paid[OF that(2)] same by blast
  have "?way h t < ?way g s \<or> ?way h t = ?way g s \<and>
      (?spins h t < ?spins g s \<or> ?spins h t = ?spins g s \<and> ?calm)"
    if "\<forall>v \<in> set us. way_left C v h t \<le> way_left C v g s"
      "fell \<or> (\<forall>v \<in> set us. spins_left C v h t \<le> spins_left C v g s) \<and> paid"
    using sum_falls[OF that(1)] that(2) fell spins by blast
  moreover have "nat b < nat a" if "falls_to a b" for a b using that by simp
  moreover have "nat b < nat a \<or> nat b = nat a" if "b \<le> a" for a b :: int using that by linarith
  ultimately show ?thesis
    using assms(1-3)
    unfolding gains_def no_worse_def standing_def lower_standing_def in_lex_prod less_than_iff prod.inject
    by blast
qed

subsection \<open>A thread has one redex\<close>

lemma travels_sequential: "travels E T W p l m \<Longrightarrow> p \<noteq> Par ps"
  by (induction rule: travels.induct) simp_all

lemma redex_at_Seq:
  assumes "redex_at (p ;; q) x u"
  shows "if p = Skip then u = p ;; q else \<exists>y. redex_at p y u"
  using assms by (cases rule: redex_atE) auto

lemma redex_at_whole: "redex_at p x u \<Longrightarrow> \<forall>q r. p \<noteq> q ;; r \<Longrightarrow> \<forall>ps. p \<noteq> Par ps \<Longrightarrow> u = p"
  by (erule redex_atE) auto

lemma travels_redex:
  assumes "travels E T W p l m" "redex_at p x u" "redex_at p y v"
  shows "u = v"
  using assms
proof (induction arbitrary: x y rule: travels.induct)
  case (travels_seq p l k q m)
  from travels_seq.prems[THEN redex_at_Seq] travels_seq.IH(1) show ?case
    by (cases "p = Skip") auto
next
  case travels_aside
  then show ?case by blast
next
  case travels_then
  then show ?case by blast
qed (drule redex_at_whole; simp; drule redex_at_whole; simp)+

lemma travels_blocked:
  assumes "travels E T W p l m" "\<not> available \<rho> p s" "p \<noteq> Skip"
  shows "\<exists>k C. asides E l k \<and> travels E T W p k m \<and> W k C \<and> s \<notin> C"
  using assms
proof (induction rule: travels.induct)
  case (travels_await C l m p)
  then have "s \<notin> C" by (auto simp: available_def steps_straight_iff)
  with travels_await.hyps show ?case by (blast intro: travels.travels_await)
next
  case (travels_seq p l k q m)
  then have "p \<noteq> Skip" "\<not> available \<rho> p s"
    unfolding available_def by (fast intro: step_seq step_seq_skip)+
  with travels_seq.IH(1) travels_seq.hyps(2) show ?case by (blast intro: travels.travels_seq)
next
  case (travels_aside l k p m)
  then show ?case using asides_first[of E l k] by meson
next
  case (travels_then p l k m)
  then show ?case using travels.travels_then[of E T W p _ k m] by meson
qed (simp_all add: available_def)

subsection \<open>The rule\<close>

locale racing = family_invariant \<rho> R P p start finish K
  for \<rho> :: "'s code" and R P p start finish K +
  fixes C :: "'s race"
  assumes parallel: "\<exists>ps. p = Par ps"
    and unranked: "\<not> is_ranked K"
    and moves: "\<And>u again g s h t. advances K u again g s h t \<Longrightarrow> strides C (members K) u again g s h t"
    and disturbed: "\<And>s0 g s t. upheld K s0 g s \<Longrightarrow> (s, t) \<in> R \<Longrightarrow>
      gains C (members K) False True g s g t"
    and unblocked: "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> awaiting C g s \<Longrightarrow>
      \<forall>u \<in> set (members K). helps C u g s \<longrightarrow> \<not> blocked_at K u (g u) s"
begin

abbreviation crewed :: "'s com list \<Rightarrow> places \<Rightarrow> bool"
  where "crewed qs g \<equiv> list_all2 (\<lambda>r u. roams K u r (g u) finish) qs (members K)"

lemma busy_crewed: "Families.busy K finish (members K) (Par qs) g \<Longrightarrow> crewed qs g"
  by (auto simp: Families.busy_def made_of_def list_all2_Cons1 dest: travels_sequential)

lemma one_stage: "in_order K finish [] (members K)" "Families.busy K finish (members K) p (\<lambda>_. start)"
proof -
  from staged parallel
  have "in_order K finish [] (members K) \<and> Families.busy K finish (members K) p (\<lambda>_. start)"
    by (cases rule: staged.cases) (auto intro: busy_at_start)
  then show "in_order K finish [] (members K)" "Families.busy K finish (members K) p (\<lambda>_. start)" by simp_all
qed

lemma free: "u \<in> set (members K) \<Longrightarrow> may_move K u g"
  using one_stage(1) by (simp add: in_order_def)

lemma whole_stage: "stage K (members K) g"
  by unfold_locales (simp_all add: distinct free)

lemma reachable_busy:
  assumes "s0 \<in> P" "reachable \<rho> R (p, s0) c"
  shows "(fst c = Skip \<or> (\<exists>qs. fst c = Par qs)) \<and>
    (\<exists>g. Families.busy K finish (members K) (fst c) g \<and> upheld K s0 g (snd c))"
  using assms(2)
proof induction
  case reachable_refl
  from parallel one_stage(2) at_start[OF assms(1)] show ?case by auto
next
  case (reachable_step d d')
  then obtain g where g: "Families.busy K finish (members K) (fst d) g" "upheld K s0 g (snd d)" by blast
  from reachable_step have step: "step \<rho> (fst d, snd d) (fst d', snd d')" by simp
  have "\<exists>h. Families.busy K finish (members K) (fst d') h \<and> upheld K s0 h (snd d')"
    by (rule stage.busy_step[OF whole_stage g(1) among_self[OF g(2)] step])
      (auto simp: upheld_among_def)
  moreover from step reachable_step.IH have "fst d' = Skip \<or> (\<exists>qs. fst d' = Par qs)"
    by (metis step_ParE step_Skip_iff)
  ultimately show ?case by blast
qed (auto intro: stable)

lemma hop_gains:
  assumes "hops K u again (g u) s m t" "u \<in> set (members K)"
    and "upheld K s0 g s" "awaiting C g s" "\<not> arrived C t"
  shows "upheld K s0 (g(u := m)) t \<and> awaiting C (g(u := m)) t \<and>
    no_worse C (members K) (\<not> (again \<and> helps C u g s)) g s (g(u := m)) t"
proof -
  from assms(1,3) free[OF assms(2)] unranked
  have after: "upheld K s0 (g(u := m)) t" "advances K u again g s (g(u := m)) t"
    unfolding hops_def by blast+
  have "awaiting C (g(u := m)) t \<and>
      no_worse C (members K) (\<not> (again \<and> helps C u g s)) g s (g(u := m)) t"
    by (rule gains_no_worse[OF moves[OF after(2), unfolded strides_def] assms(4,5)],
        rule bexI[OF _ assms(2)], linarith, drule bspec[OF _ assms(2)], linarith)
  with after(1) show ?thesis ..
qed

lemma aside_gains:
  assumes "asides (hops K u) (g u) k" "u \<in> set (members K)"
    and "upheld K s0 g s" "awaiting C g s" "\<not> arrived C s"
  shows "upheld K s0 (g(u := k)) s \<and> awaiting C (g(u := k)) s \<and>
    no_worse C (members K) True g s (g(u := k)) s"
  using assms(1)
proof induction
  case base
  with assms(3,4) show ?case by (simp add: no_worse_refl)
next
  case (step k n)
  then have "hops K u False ((g(u := k)) u) s n s" by simp
  from hop_gains[where g = "g(u := k)", OF this assms(2) _ _ assms(5), unfolded fun_upd_upd] step.IH
  show ?case by (blast intro: no_worse_trans)
qed

lemma crewed_update:
  assumes "crewed qs g" "i < length qs" "roams K (members K ! i) r m finish"
  shows "crewed (qs[i := r]) (g(members K ! i := m))"
  using assms distinct by (auto simp: list_all2_conv_all_nth nth_list_update nth_eq_iff_index_eq)

lemma crewed_nth:
  assumes "crewed qs g" "i < length qs"
  shows "members K ! i \<in> set (members K)" "roams K (members K ! i) (qs ! i) (g (members K ! i)) finish"
  using assms by (auto simp: list_all2_conv_all_nth)

text \<open>What the members that help have yet to do, short of a round.\<close>

definition load :: "'s com list \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> nat"
  where "load qs g s = (\<Sum>i < length (members K). if helps C (members K ! i) g s
    then 2 * weight (qs ! i) + of_bool (g (members K ! i) \<noteq> finish) else 0)"

lemma load_update:
  assumes "length qs = length (members K)" "i < length qs" "u = members K ! i"
    and same: "\<forall>v \<in> set (members K). helps C v (g(u := m)) t \<longleftrightarrow> helps C v g s"
  shows "\<not> helps C u g s \<Longrightarrow> load (qs[i := r]) (g(u := m)) t = load qs g s"
    and "helps C u g s \<Longrightarrow>
      2 * weight r + of_bool (m \<noteq> finish) < 2 * weight (qs ! i) + of_bool (g u \<noteq> finish) \<Longrightarrow>
      load (qs[i := r]) (g(u := m)) t < load qs g s"
proof -
  define share where "share qs g s j = (if helps C (members K ! j) g s
    then 2 * weight (qs ! j :: 's com) + of_bool (g (members K ! j) \<noteq> finish) else 0)" for qs g s j
  let ?rest = "{..<length (members K)} - {i}"
  have split: "load qs g s = share qs g s i + sum (share qs g s) ?rest" for qs g s
    unfolding load_def share_def[symmetric] by (rule sum.remove) (use assms(1,2) in simp_all)
  have others: "sum (share (qs[i := r]) (g(u := m)) t) ?rest = sum (share qs g s) ?rest"
  proof (rule sum.cong[OF refl])
    fix j assume "j \<in> ?rest"
    with assms(1-3) distinct have "j \<noteq> i" "members K ! j \<noteq> u" "members K ! j \<in> set (members K)"
      by (auto simp: nth_eq_iff_index_eq)
    with same show "share (qs[i := r]) (g(u := m)) t j = share qs g s j" by (simp add: share_def)
  qed
  from assms have own: "share (qs[i := r]) (g(u := m)) t i =
      (if helps C u g s then 2 * weight r + of_bool (m \<noteq> finish) else 0)"
    "share qs g s i = (if helps C u g s then 2 * weight (qs ! i) + of_bool (g u \<noteq> finish) else 0)"
    by (simp_all add: share_def)
  show "\<not> helps C u g s \<Longrightarrow> load (qs[i := r]) (g(u := m)) t = load qs g s"
    and "helps C u g s \<Longrightarrow>
      2 * weight r + of_bool (m \<noteq> finish) < 2 * weight (qs ! i) + of_bool (g u \<noteq> finish) \<Longrightarrow>
      load (qs[i := r]) (g(u := m)) t < load qs g s"
    unfolding split others own by (simp_all only: if_True if_False add_less_cancel_right)
qed

end

text \<open>A fair computation that misses the goal from the moment \<open>n\<close> on.\<close>

locale lost_race = racing \<rho> R P p start finish K C
  for \<rho> :: "'s code" and R P p start finish K C +
  fixes sq :: "'s run" and s0 :: 's and n :: nat
  assumes fair: "sq \<in> fair_runs Weak \<rho> p" and env: "sq \<in> Env_inf R"
    and missed: "\<And>j. n \<le> j \<Longrightarrow> \<not> arrived C (state_of (sq j))"
begin

abbreviation now :: "nat \<Rightarrow> 's"
  where "now j \<equiv> state_of (sq j)"

definition stands_at :: "nat \<Rightarrow> 's com list \<Rightarrow> places \<Rightarrow> bool"
  where "stands_at j qs g \<longleftrightarrow> n \<le> j \<and> prog_of (sq j) = Par qs \<and> crewed qs g \<and>
    upheld K s0 g (now j) \<and> awaiting C g (now j)"

definition least_at :: "nat \<Rightarrow> 's com list \<Rightarrow> places \<Rightarrow> bool"
  where "least_at j qs g \<longleftrightarrow> stands_at j qs g \<and> (\<forall>k rs h. stands_at k rs h \<longrightarrow>
    ((standing C (members K) h (now k), load rs h (now k)),
      standing C (members K) g (now j), load qs g (now j)) \<notin> lower_standing <*lex*> less_than)"

lemma least_exists:
  assumes "stands_at j qs g"
  obtains k rs h where "least_at k rs h"
proof -
  let ?all = "{(standing C (members K) h (now k), load rs h (now k)) | k rs h. stands_at k rs h}"
  from assms have "(standing C (members K) g (now j), load qs g (now j)) \<in> ?all" by blast
  with wf_lex_prod[OF lower_standing_order(1) wf_less_than] obtain z
    where "z \<in> ?all" "\<And>y. (y, z) \<in> lower_standing <*lex*> less_than \<Longrightarrow> y \<notin> ?all"
    by (rule wfE_min) blast
  with that show thesis unfolding least_at_def by blast
qed

lemma least_stays:
  assumes "least_at j qs g" "stands_at k rs h" "no_worse C (members K) \<Phi> g (now j) h (now k)"
  shows "\<forall>v \<in> set (members K). helps C v h (now k) \<longleftrightarrow> helps C v g (now j)" \<Phi>
    and "\<not> load rs h (now k) < load qs g (now j)"
    and "load rs h (now k) = load qs g (now j) \<Longrightarrow> least_at k rs h"
proof -
  from assms(1,2) have "((standing C (members K) h (now k), load rs h (now k)),
      standing C (members K) g (now j), load qs g (now j)) \<notin> lower_standing <*lex*> less_than"
    unfolding least_at_def by blast
  with assms(3) have same: "standing C (members K) h (now k) = standing C (members K) g (now j)"
    and rest: "\<forall>v \<in> set (members K). helps C v h (now k) \<longleftrightarrow> helps C v g (now j)" \<Phi>
      "\<not> load rs h (now k) < load qs g (now j)"
    unfolding no_worse_def in_lex_prod less_than_iff by blast+
  show "\<forall>v \<in> set (members K). helps C v h (now k) \<longleftrightarrow> helps C v g (now j)" \<Phi>
    "\<not> load rs h (now k) < load qs g (now j)" by (fact rest)+
  show "least_at k rs h" if "load rs h (now k) = load qs g (now j)"
    using assms(1,2) unfolding least_at_def same that by blast
qed

lemma least_stands:
  assumes "least_at j qs g"
  shows "n \<le> j" "prog_of (sq j) = Par qs" "crewed qs g" "upheld K s0 g (now j)" "awaiting C g (now j)"
  using assms by (simp_all add: least_at_def stands_at_def)

lemma least_aside:
  assumes least: "least_at j qs g" and i: "i < length qs" and u: "u = members K ! i"
    and "asides (hops K u) (g u) k" "roams K u (qs ! i) k finish"
  shows "stands_at j qs (g(u := k))" "no_worse C (members K) True g (now j) (g(u := k)) (now j)"
proof -
  note at = least_stands[OF least]
  note there = aside_gains[where g = g, OF assms(4) crewed_nth(1)[OF at(3) i, folded u] at(4,5)
      missed[OF at(1)]]
  from crewed_update[OF at(3) i assms(5)[unfolded u]] have "crewed qs (g(u := k))"
    by (simp only: u list_update_id)
  with at(1,2) there show "stands_at j qs (g(u := k))" unfolding stands_at_def by blast
  from there show "no_worse C (members K) True g (now j) (g(u := k)) (now j)" by blast
qed

lemma helper_available:
  assumes least: "least_at j qs g" and i: "i < length qs" and "qs ! i \<noteq> Skip"
    and "helps C (members K ! i) g (now j)"
  shows "available \<rho> (qs ! i) (now j)"
proof (rule ccontr)
  let ?u = "members K ! i"
  note u = crewed_nth[OF least_stands(3)[OF least] i]
  assume "\<not> available \<rho> (qs ! i) (now j)"
  from travels_blocked[OF u(2) this assms(3)] obtain k
    where k: "asides (hops K ?u) (g ?u) k" "roams K ?u (qs ! i) k finish"
      and "blocked_at K ?u k (now j)" unfolding waits_def by blast
  moreover note there = least_aside[OF least i refl k]
  moreover from least_stays(1)[OF least there] u(1) assms(4)
  have "helps C ?u (g(?u := k)) (now j)" by blast
  ultimately show False
    using unblocked[of s0 "g(?u := k)" "now j"] u(1) unfolding stands_at_def by fastforce
qed

text \<open>Where the measure is least, only members that do not help can move.\<close>

lemma least_move:
  assumes least: "least_at j qs g" and i: "i < length qs"
    and step: "step \<rho> (qs ! i, now j) (r, now (Suc j))" and "prog_of (sq (Suc j)) = Par (qs[i := r])"
  obtains h where "least_at (Suc j) (qs[i := r]) h" "\<not> helps C (members K ! i) g (now j)"
    "\<forall>v \<in> set (members K). helps C v h (now (Suc j)) \<longleftrightarrow> helps C v g (now j)"
proof -
  define u where "u = members K ! i"
  note at = least_stands[OF least]
  note u = crewed_nth[OF at(3) i, folded u_def]
  from at(1) have later: "n \<le> Suc j" by simp
  from travels_step[OF u(2) step] obtain k m again where k: "asides (hops K u) (g u) k"
    and rest: "roams K u r m finish" and again: "again \<or> weight r < weight (qs ! i)"
    and move: "hops K u again k (now j) m (now (Suc j)) \<or> \<not> again \<and> m = k \<and> now (Suc j) = now j"
    by blast
  note aside = aside_gains[where g = g, OF k u(1) at(4,5) missed[OF at(1)]]
  from move have after: "upheld K s0 (g(u := m)) (now (Suc j)) \<and> awaiting C (g(u := m)) (now (Suc j)) \<and>
    no_worse C (members K) (\<not> (again \<and> helps C u g (now j))) g (now j) (g(u := m)) (now (Suc j))"
  proof
    assume "hops K u again k (now j) m (now (Suc j))"
    then have "hops K u again ((g(u := k)) u) (now j) m (now (Suc j))" by simp
    from hop_gains[where g = "g(u := k)", OF this u(1) _ _ missed[OF later], unfolded fun_upd_upd]
      aside u(1)
    show ?thesis by (blast intro: no_worse_trans)
  qed (use aside in simp)
  with later assms(4) crewed_update[OF at(3) i rest[unfolded u_def], folded u_def]
  have "stands_at (Suc j) (qs[i := r]) (g(u := m))" unfolding stands_at_def by blast
  note stays = least_stays[OF least this conjunct2[OF conjunct2[OF after]]]
  note load = load_update[OF list_all2_lengthD[OF at(3)] i u_def stays(1), where r = r]
  have idle: "\<not> helps C u g (now j)"
  proof
    assume helps: "helps C u g (now j)"
    with again stays(2) have "weight r < weight (qs ! i)" by blast
    with load(2)[OF helps] stays(3) show False by (cases "m = finish") simp_all
  qed
  from stays(4)[OF load(1)[OF idle]] idle[unfolded u_def] stays(1) show thesis by (rule that)
qed

lemma least_step:
  assumes least: "least_at j qs g" and i: "i < length qs" "qs ! i \<noteq> Skip"
    and helps: "helps C (members K ! i) g (now j)"
  obtains rs h where "least_at (Suc j) rs h" "i < length rs" "rs ! i = qs ! i"
    "helps C (members K ! i) h (now (Suc j))" "\<forall>x. mover_of (sq (Suc j)) \<noteq> Program (Suc i # x)"
proof -
  note at = least_stands[OF least]
  note member = crewed_nth(1)[OF at(3) i(1)]
  from at(1) have later: "n \<le> Suc j" by simp
  from fair have follows: "follows \<rho> (sq j) (sq (Suc j))" by (simp add: fair_runs_def runs_def)
  show thesis
  proof (cases "mover_of (sq (Suc j))")
    case Environment
    with env have R: "(now j, now (Suc j)) \<in> R" by (simp add: Env_inf_def)
    have after: "awaiting C g (now (Suc j)) \<and> no_worse C (members K) True g (now j) g (now (Suc j))"
      by (rule gains_no_worse[OF disturbed[OF at(4) R] at(5) missed[OF later]]) simp_all
    with later at(2,3) follows_env[OF follows Environment] stable[OF at(4) R]
    have "stands_at (Suc j) qs g" by (simp add: stands_at_def)
    note stays = least_stays[OF least this conjunct2[OF after]]
    from stays(1) have "load qs g (now (Suc j)) = load qs g (now j)"
      unfolding load_def by (intro sum.cong) simp_all
    with stays(1,4) i(1) helps member Environment show thesis by (intro that[of qs g]) simp_all
  next
    case (Program x)
    with follows at(2) have "fires \<rho> x (Par qs, now j) (prog_of (sq (Suc j)), now (Suc j))"
      by (simp add: Computations.follows_def)
    then show thesis
    proof (cases rule: firesE)
      case here
      with i show thesis by simp
    next
      case (par ps k r y)
      then have k: "k < length qs" "step \<rho> (qs ! k, now j) (r, now (Suc j))"
        "prog_of (sq (Suc j)) = Par (qs[k := r])" by (auto intro: fires_step)
      show thesis
      proof (rule least_move[OF least k], goal_cases)
        case (1 h)
        with helps have "k \<noteq> i" by blast
        with 1 i(1) helps member Program par(3) show thesis by (intro that[OF 1(1)]) simp_all
      qed
    qed simp
  qed
qed

lemma helper_done:
  assumes least: "least_at j qs g" and i: "i < length qs"
    and helps: "helps C (members K ! i) g (now j)"
  shows "qs ! i = Skip"
proof (rule ccontr)
  assume busy: "qs ! i \<noteq> Skip"
  note at = least_stands[OF least]
  have stays: "\<exists>rs h. least_at k rs h \<and> i < length rs \<and> rs ! i = qs ! i \<and>
    helps C (members K ! i) h (now k)" if "j \<le> k" for k
    using that
  proof (induction rule: dec_induct)
    case (step k)
    with busy show ?case by (metis least_step)
  qed (use assms in blast)
  have redex: "\<exists>x v. redex_at (qs ! i) x v \<and> available \<rho> v (now k)" if "j \<le> k" for k
  proof -
    from stays[OF that] busy have "available \<rho> (qs ! i) (now k)" by (metis helper_available)
    then obtain x c where "fires \<rho> x (qs ! i, now k) c"
      unfolding available_def by (blast dest: step_fires)
    then show ?thesis by (auto simp: fires_def available_def)
  qed
  then obtain x v where v: "redex_at (qs ! i) x v" by blast
  with redex travels_redex[OF crewed_nth(2)[OF at(3) i]] have "owed Weak \<rho> sq v"
    unfolding owed.simps by metis
  moreover from redex_at_par[OF i v] at(2) have "redex_at (prog_of (sq j)) (Suc i # x) v" by simp
  ultimately obtain k where "j \<le> k" "mover_of (sq (Suc k)) = Program (Suc i # x)"
    using fair_runsE[OF fair] by metis
  with stays busy show False by (metis least_step)
qed

lemma helper_finished:
  assumes least: "least_at j qs g" and "u \<in> set (members K)" and helps: "helps C u g (now j)"
  shows "g u = finish"
proof (rule ccontr)
  assume "g u \<noteq> finish"
  note at = least_stands[OF least]
  note length = list_all2_lengthD[OF at(3)]
  from assms(2) length obtain i where i: "i < length qs" "u = members K ! i"
    by (metis in_set_conv_nth)
  with least helps have skip: "qs ! i = Skip" by (intro helper_done) simp_all
  from travels_Skip[OF crewed_nth(2)[OF at(3) i(1), folded i(2)] skip]
  have "asides (hops K u) (g u) finish" .
  moreover have "roams K u (qs ! i) finish finish" unfolding skip by (rule travels_skip)
  ultimately have "stands_at j qs (g(u := finish))"
    "no_worse C (members K) True g (now j) (g(u := finish)) (now j)"
    by (rule least_aside[OF least i])+
  note stays = least_stays[OF least this]
  from load_update(2)[OF length i stays(1) helps, where r = "qs ! i"] stays(3) \<open>g u \<noteq> finish\<close>
  show False by simp
qed

theorem helpers_finish:
  assumes "stands_at j qs g"
  obtains k rs h where "least_at k rs h"
    "\<forall>u \<in> set (members K). helps C u h (now k) \<longrightarrow> register (fst u) 0 h (snd u) = finish ! 0"
proof (rule least_exists[OF assms])
  fix k rs h assume least: "least_at k rs h"
  from helper_finished[OF least] show thesis by (intro that[OF least]) (simp add: register_def)
qed

end

context racing
begin

abbreviation stalls :: "int \<Rightarrow> places \<Rightarrow> 's \<Rightarrow> bool"
  where "stalls z g s \<equiv> \<forall>u \<in> set (members K). helps C u g s \<longrightarrow> register (fst u) 0 g (snd u) = z"

lemma lost:
  assumes "S \<in> {Fair Weak, Fair Strong}" "sq \<in> scheduled S \<rho> p" "sq \<in> Env_inf R"
    and "\<And>j. n \<le> j \<Longrightarrow> \<not> arrived C (state_of (sq j))"
  shows "lost_race \<rho> R P p start finish K C sq n"
  using assms fair_runs_Strong_Weak[of \<rho> p] by unfold_locales auto

lemma run_busy:
  assumes "sq \<in> scheduled S \<rho> p" "sq \<in> Env_inf R" "sq \<in> Input_inf P"
  obtains g where "prog_of (sq n) = Skip \<or> (\<exists>qs. prog_of (sq n) = Par qs)"
    "Families.busy K finish (members K) (prog_of (sq n)) g" "upheld K (state_of (sq 0)) g (state_of (sq n))"
  using reachable_busy[OF _ run_reachable[OF scheduled_runs[OF assms(1)] assms(2)], of n] assms(3)
  by (auto simp: Input_inf_def)

lemma race_won:
  assumes S: "S \<in> {Fair Weak, Fair Strong}" and sq: "sq \<in> scheduled S \<rho> p" "sq \<in> Env_inf R"
    and no_stall: "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> awaiting C g s \<Longrightarrow> stalls (finish ! 0) g s \<Longrightarrow> False"
    and "prog_of (sq n) = Par qs" "Families.busy K finish (members K) (Par qs) g"
    and "upheld K s0 g (state_of (sq n))" "arrived C (state_of (sq n)) \<or> awaiting C g (state_of (sq n))"
  shows "\<exists>j \<ge> n. arrived C (state_of (sq j))"
proof (rule ccontr)
  assume never: "\<not> ?thesis"
  then interpret lost_race \<rho> R P p start finish K C sq s0 n by (intro lost[OF S sq]) blast
  from assms(5-8) never busy_crewed have "stands_at n qs g" unfolding stands_at_def by blast
  then show False by (rule helpers_finish) (blast intro: no_stall dest: least_stands(4,5))
qed

theorem leads_to_rule:
  assumes S: "S \<in> {Fair Weak, Fair Strong}" and "finish ! 0 = z"
    and no_stall: "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> awaiting C g s \<Longrightarrow> stalls z g s \<Longrightarrow> False"
    and trigger: "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> s \<in> A \<Longrightarrow> arrived C s \<or> awaiting C g s"
    and goal: "\<And>s. arrived C s \<Longrightarrow> s \<in> Q"
  shows "leads_to S \<rho> R P p A Q"
  unfolding leads_to_def
proof safe
  fix sq n assume sq: "sq \<in> scheduled S \<rho> p" "sq \<in> Env_inf R" "sq \<in> Input_inf P"
    and A: "state_of (sq n) \<in> A"
  note no_stall = no_stall[folded assms(2)]
  from sq obtain g where "prog_of (sq n) = Skip \<or> (\<exists>qs. prog_of (sq n) = Par qs)"
    and busy: "Families.busy K finish (members K) (prog_of (sq n)) g"
    and inv: "upheld K (state_of (sq 0)) g (state_of (sq n))" by (rule run_busy)
  from this(1) have "\<exists>j \<ge> n. arrived C (state_of (sq j))"
  proof (elim disjE exE)
    assume "prog_of (sq n) = Skip"
    show ?thesis
    proof (rule stage.all_finish[OF whole_stage busy[unfolded \<open>prog_of (sq n) = Skip\<close>]
          among_self[OF inv]], goal_cases)
      case (1 h)
      then have "stalls (finish ! 0) h (state_of (sq n))" by (simp add: register_def)
      with stage.upheld[OF whole_stage 1(1)] no_stall trigger[OF _ A] show ?case by blast
    qed
  next
    fix qs assume qs: "prog_of (sq n) = Par qs"
    show ?thesis by (rule race_won[OF S sq(1,2) no_stall qs busy[unfolded qs] inv trigger[OF inv A]])
  qed
  with goal show "\<exists>j \<ge> n. state_of (sq j) \<in> Q" by blast
qed

theorem reaches_rule:
  assumes S: "S \<in> {Fair Weak, Fair Strong}" and "finish ! 0 = z"
    and no_stall: "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> awaiting C g s \<Longrightarrow> stalls z g s \<Longrightarrow> False"
    and trigger: "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> g = (\<lambda>_. start) \<Longrightarrow> arrived C s \<or> awaiting C g s"
    and goal: "\<And>s. arrived C s \<Longrightarrow> s \<in> Q"
  shows "reaches S \<rho> R P p Q"
  unfolding reaches_def
proof safe
  fix sq assume sq: "sq \<in> scheduled S \<rho> p" "sq \<in> Env_inf R" and "sq \<in> Input_inf P"
  then have inv: "upheld K (state_of (sq 0)) (\<lambda>_. start) (state_of (sq 0))"
    by (simp add: Input_inf_def at_start)
  from parallel obtain qs where qs: "p = Par qs" ..
  with scheduled_runs[OF sq(1)] have first: "prog_of (sq 0) = Par qs" by (simp add: runs_def)
  have "\<exists>j \<ge> 0. arrived C (state_of (sq j))"
    by (rule race_won[OF S sq no_stall[folded assms(2)] first one_stage(2)[unfolded qs] inv
          trigger[OF inv refl]])
  with goal show "\<exists>j. state_of (sq j) \<in> Q" by blast
qed

theorem finishes_rule:
  assumes S: "S \<in> {Fair Weak, Fair Strong}" and "finish ! 0 = z"
    and no_stall: "\<And>s0 g s. upheld K s0 g s \<Longrightarrow> awaiting C g s \<Longrightarrow> stalls z g s \<Longrightarrow>
      \<forall>u \<in> set (members K). helps C u g s"
    and always: "\<And>g s. awaiting C g s \<and> \<not> arrived C s"
  shows "terminates S \<rho> R P p"
  unfolding terminates_def
proof safe
  fix sq assume sq: "sq \<in> scheduled S \<rho> p" "sq \<in> Env_inf R" and "sq \<in> Input_inf P"
  then have inv: "upheld K (state_of (sq 0)) (\<lambda>_. start) (state_of (sq 0))"
    by (simp add: Input_inf_def at_start)
  interpret lost_race \<rho> R P p start finish K C sq "state_of (sq 0)" 0
    by (rule lost[OF S sq]) (use always in blast)
  from parallel obtain qs where qs: "p = Par qs" ..
  with scheduled_runs[OF sq(1)] have "prog_of (sq 0) = Par qs" by (simp add: runs_def)
  with inv always busy_crewed[OF one_stage(2)[unfolded qs]] have "stands_at 0 qs (\<lambda>_. start)"
    unfolding stands_at_def by blast
  then obtain k rs h where least: "least_at k rs h" and "stalls (finish ! 0) h (state_of (sq k))"
    by (rule helpers_finish)
  note at = least_stands[OF least]
  from no_stall[folded assms(2), OF at(4,5)] \<open>stalls (finish ! 0) h (state_of (sq k))\<close>
    helper_done[OF least] crewed_nth(1)[OF at(3)]
  have skips: "\<forall>r \<in> set rs. r = Skip" unfolding all_set_conv_all_nth[of rs] by blast
  with at(2) have "redex_at (prog_of (sq k)) [0] (Par rs)" by (simp add: redex_at_here)
  moreover from skips have "owed Weak \<rho> sq (Par rs)"
    unfolding owed.simps available_def by (blast intro: step_par_skip)
  ultimately obtain j where moved: "mover_of (sq (Suc j)) = Program [0]"
    and "redex_at (prog_of (sq j)) [0] (Par rs)" using fair_runsE[OF fair] by metis
  from this(2) have "prog_of (sq j) = Par rs" by (simp add: redex_at_def)
  moreover from scheduled_runs[OF sq(1)] have "follows \<rho> (sq j) (sq (Suc j))" by (simp add: runs_def)
  ultimately have "step \<rho> (Par rs, state_of (sq j)) (config_of (sq (Suc j)))"
    using follows_step moved by fastforce
  then have "prog_of (sq (Suc j)) = Skip"
    by (rule step_ParE) (use skips in \<open>auto simp: all_set_conv_all_nth\<close>)
  then show "\<exists>j. prog_of (sq j) = Skip" ..
qed

end

end
