section \<open>A quiet step commutes with the steps of other threads\<close>

theory Commuting
  imports Footprints
begin

text \<open>Only a quiet step that goes well is taken ahead of time.\<close>

definition calm :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool \<Rightarrow> 's \<Rightarrow> bool"
  where "calm G M t l b s \<longleftrightarrow> opens (G t l) b s \<and> inner (G t (target (G t l) b)) \<and>
    \<not> at_fault M s \<and> \<not> at_fault M (result (G t l) s) \<and>
      list_all (\<lambda>f. f s \<in> node_test (G t l)) (probes M)"

text \<open>An ordinary step is one that can occur, and is no watcher's.\<close>

definition ordinary :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool"
  where "ordinary G M t l \<longleftrightarrow> (\<exists>b pc s. enabled G (Edge t l b) pc s) \<and> \<not> watching M t l"

lemma ordinaryI: "enabled G (Edge t l b) pc s \<Longrightarrow> \<not> watching M t l \<Longrightarrow> ordinary G M t l"
  unfolding ordinary_def by blast

lemma supplied_iff: "supplied M t l s \<longleftrightarrow> (\<forall>p \<in> set (pipes M). fst (port (use_of p t l) p s))"
  by (simp add: supplied_def ports_def list_all_iff)

lemma tests_alike:
  assumes "tests_within G M t l W" "W s = W r" "ports M t l s = ports M t l r"
  shows "s \<in> condition (G t l) \<longleftrightarrow> r \<in> condition (G t l)"
  using assms determinesD[of W "\<lambda>s. s \<in> condition (G t l)" s r]
    determinesD[of "with_ports M t l W" "\<lambda>s. s \<in> condition (G t l)" s r]
  by (simp add: tests_within_def with_ports_def split: if_splits)

lemma probes_alike:
  assumes "acts_within G M t l W" "W s = W r" "f \<in> set (probes M)"
  shows "f s \<in> node_test (G t l) \<longleftrightarrow> f r \<in> node_test (G t l)"
  using assms determinesD[of W "\<lambda>s. f s \<in> node_test (G t l)" s r]
  by (simp add: acts_within_def list_all_iff)

lemma acts_alike:
  assumes "acts_within G M t l W" "W s = W r" "ports M t l s = ports M t l r"
  shows "W (result (G t l) s) = W (result (G t l) r)"
  using assms confined_effect[of W "body (G t l)" s r]
    decidesD[of "with_ports M t l W" "body (G t l)" "\<lambda>_. W" s r]
  by (simp add: acts_within_def with_ports_def result_body split: if_splits)

context movers
begin

subsection \<open>One step in two states\<close>

lemma quiet_facts:
  assumes "quiet M t l"
  shows quiet_acts: "acts_within G M t l (own_sight M t)"
    and common_kept: "common M (result (G t l) s) = common M s"
    and quiet_handed: "handed M t l = []"
    and quiet_ordinary: "enabled G (Edge t l b) pc r \<Longrightarrow> ordinary G M t l"
  using unnoticed[OF assms] ordinaryI[of G t l b pc r M]
  by (simp_all add: unnoticed_def result_body keeps_effect del: enabled.simps)

lemma ordinary_keeps_to: "ordinary G M t l \<Longrightarrow> keeps_to G M t l (handed M t l)"
  unfolding ordinary_def by (auto dest!: behaves simp del: enabled.simps)

lemma ordinary_facts:
  assumes "ordinary G M t l"
  shows ordinary_tests: "tests_within G M t l (sight M t)"
    and ordinary_acts: "acts_within G M t l (reach M t (handed M t l))"
  using ordinary_keeps_to[OF assms] by (simp_all add: keeps_to_def)

lemma own_kept:
  assumes "ordinary G M t l" "u \<noteq> t" "u \<notin> set (handed M t l)"
  shows "own M u (result (G t l) s) = own M u s"
proof (cases "(u, thread_part M u) \<in> set (parts M)")
  case True
  with ordinary_keeps_to[OF assms(1)] assms(2,3) have "keeps (own M u) (body (G t l))"
    by (fastforce simp: keeps_to_def list_all_iff occurs_in_iff)
  then show ?thesis unfolding result_body by (rule keeps_effect)
qed (use thread_part_cases[of u M] in \<open>simp add: own_def\<close>)

lemma ready_supplied:
  assumes "ordinary G M t l" "ready G t l (G t l) b pc s"
  shows "supplied M t l s"
proof (cases "piped M t l")
  case True
  with ordinary_tests[OF assms(1)] assms(2) show ?thesis
    by (cases b) (auto simp: tests_within_def everywhere_def ready_opens)
qed (simp add: supplied_iff piped_def list_all_iff)

lemma calm_supplied: "ordinary G M t l \<Longrightarrow> calm G M t l b s \<Longrightarrow> supplied M t l s"
  unfolding calm_def by (metis ready_supplied ready_opens opens_inner)

lemma pipe_served:
  assumes "ordinary G M t l" "acts_within G M t l W" "p \<in> set (pipes M)"
    and "W s = W r" "ports M t l s = ports M t l r"
  obtains m where "contents p (result (G t l) s) = served (use_of p t l) p m (contents p s)"
    "contents p (result (G t l) r) = served (use_of p t l) p m (contents p r)"
proof (cases "use_of p t l = Apart")
  case True
  with ordinary_keeps_to[OF assms(1)] assms(3) have "keeps (contents p) (body (G t l))"
    by (simp add: keeps_to_def list_all_iff)
  with True show thesis by (intro that) (simp_all add: result_body keeps_effect)
next
  case False
  with assms(3) have "piped M t l" by (auto simp: piped_def list_all_iff)
  with assms(2,3) have "serves (use_of p t l) (with_ports M t l W) p (body (G t l))"
    by (simp add: acts_within_def list_all_iff)
  moreover from assms(4,5) have "with_ports M t l W s = with_ports M t l W r"
    by (simp add: with_ports_def)
  ultimately show thesis
    using serves_served[OF numbered[OF assms(3)] _ False] that unfolding result_body by metis
qed

lemma whole_seen:
  assumes "whole M s = whole M r"
  shows "own_sight M t s = own_sight M t r" "sight M t s = sight M t r"
    "reach M t us s = reach M t us r" "ports M t l s = ports M t l r"
  using assms
  by (auto simp: whole_iff own_sight_def sight_def reach_def ports_def intro!: port_alike numbered)

lemma whole_result:
  assumes ordinary: "ordinary G M t l" and same: "whole M s = whole M r"
  shows "whole M (result (G t l) s) = whole M (result (G t l) r)"
proof -
  note acts = ordinary_acts[OF ordinary] and seen = whole_seen(3,4)[OF same]
  note reached = acts_alike[OF acts seen]
  have "own M u (result (G t l) s) = own M u (result (G t l) r)" for u
    using reached own_kept[OF ordinary, of u] same
    by (cases "u = t \<or> u \<in> set (handed M t l)")
      (auto simp: reach_def sight_def own_sight_def whole_iff)
  moreover have "contents p (result (G t l) s) = contents p (result (G t l) r)"
    if "p \<in> set (pipes M)" for p
    by (rule pipe_served[OF ordinary acts that seen]) (use same that in \<open>simp add: whole_iff\<close>)
  ultimately show ?thesis using reached by (simp add: whole_iff reach_def sight_def own_sight_def)
qed

subsection \<open>Latches\<close>

lemma latch_alike:
  assumes "Latch t l C D \<in> set (latches M)" "common M s = common M r"
  shows "s \<in> C \<longleftrightarrow> r \<in> C" "s \<in> D \<longleftrightarrow> r \<in> D"
  using fits[OF assms(1)] overtD[OF _ assms(2)] by simp_all

lemma steady_alike:
  assumes "steady M t s' r'" "common M s = common M s'" "common M r = common M r'"
  shows "steady M t s r"
  unfolding steady_def list_all_iff
proof
  fix x assume x: "x \<in> set (latches M)"
  with assms(1) have "leaves_open t s' r' x" by (simp add: steady_def list_all_iff)
  moreover obtain u l C D where "x = Latch u l C D" by (rule latch.exhaust)
  ultimately show "leaves_open t s r x"
    using x latch_alike[of u l C D, OF _ assms(2)] latch_alike[of u l C D, OF _ assms(3)] by simp
qed

lemma quiet_steady: "quiet M t l \<Longrightarrow> steady M t s (result (G t l) s)"
  by (rule steady_alike[OF steady_refl[of M t s]]) (simp_all add: common_kept)

lemma common_open: "common M s = common M r \<Longrightarrow> still_open M t s r"
  unfolding still_open_def by (blast dest: latch_alike)

lemma calm_still:
  assumes quiet: "quiet M t l" and calm: "calm G M t l b s"
    and same: "own_sight M t s = own_sight M t r" "ports M t l s = ports M t l r"
    and "still_open M t s r"
  shows "calm G M t l b r"
proof -
  from calm same(1) have before: "opens (G t l) b s" "\<not> at_fault M s" "\<not> at_fault M r"
    by (simp_all add: calm_def own_sight_def)
  have "opens (G t l) b r"
  proof (cases "occurs_in (t, l) (map place (latches M))")
    case True
    then obtain x where "x \<in> set (latches M)" "place x = (t, l)" by (auto simp: occurs_in_iff)
    then obtain C D where x: "Latch t l C D \<in> set (latches M)"
      by (metis latch.exhaust place.simps prod.inject)
    with fits[OF x] before \<open>still_open M t s r\<close> show ?thesis
      by (cases b) (auto simp: everywhere_def still_open_def)
  next
    case False
    with unnoticed[OF quiet] have "tests_within G M t l (own_sight M t)"
      by (simp add: unnoticed_def)
    from opens_cong[OF tests_alike[OF this same]] before show ?thesis by simp
  qed
  with calm before acts_alike[OF quiet_acts[OF quiet] same]
    probes_alike[OF quiet_acts[OF quiet] same(1)]
  show ?thesis by (simp add: calm_def own_sight_def list_all_iff)
qed

lemma calm_whole:
  assumes "quiet M t l" "calm G M t l b s" and same: "whole M s = whole M r"
  shows "calm G M t l b r"
  using assms(1,2) whole_seen(1,4)[OF same]
  by (rule calm_still) (use same in \<open>simp add: common_open whole_def\<close>)

subsection \<open>Two steps in one state\<close>

definition opposite :: "thread \<Rightarrow> int \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool"
  where "opposite t l u k \<longleftrightarrow> (\<forall>p \<in> set (pipes M). use_of p t l = use_of p u k \<longrightarrow> use_of p t l = Apart)"

lemma quiet_opposite:
  assumes "quiet M u k" "t \<noteq> u"
  shows "opposite t l u k" "opposite u k t l"
proof -
  from unnoticed[OF assms(1)] have "\<forall>p \<in> set (pipes M). sole_user (use_of p u k) p u"
    by (simp add: unnoticed_def list_all_iff)
  with uses_differ[OF _ assms(2)] show "opposite t l u k" unfolding opposite_def by blast
  then show "opposite u k t l" unfolding opposite_def by metis
qed

lemma ports_kept:
  assumes "ordinary G M u k" "opposite t l u k" "supplied M u k s" "supplied M t l s"
  shows "ports M t l (result (G u k) s) = ports M t l s"
proof -
  have "port (use_of p t l) p (result (G u k) s) = port (use_of p t l) p s"
    if p: "p \<in> set (pipes M)" for p
  proof (rule pipe_served[OF assms(1) ordinary_acts[OF assms(1)] p refl refl])
    fix m assume "contents p (result (G u k) s) = served (use_of p u k) p m (contents p s)"
    with assms(3,4) p show ?thesis
      by (intro port_kept[OF numbered[OF p] assms(2)[unfolded opposite_def, rule_format, OF p]])
        (simp_all add: supplied_iff)
  qed
  then show ?thesis by (simp add: ports_def)
qed

context
  fixes u k c s
  assumes quiet: "quiet M u k" and ordinary: "ordinary G M u k" and calm: "calm G M u k c s"
begin

lemma others_kept: "t \<noteq> u \<Longrightarrow> own M t (result (G u k) s) = own M t s"
  by (rule own_kept[OF ordinary]) (simp_all add: quiet_handed[OF quiet])

lemma unseen:
  assumes "t \<noteq> u"
  shows "sight M t (result (G u k) s) = sight M t s"
    and "u \<notin> set us \<Longrightarrow> reach M t us (result (G u k) s) = reach M t us s"
    and "supplied M t l s \<Longrightarrow> ports M t l (result (G u k) s) = ports M t l s"
  using calm assms others_kept
    ports_kept[OF ordinary quiet_opposite(1)[OF quiet assms] calm_supplied[OF ordinary calm]]
  by (auto simp: calm_def reach_def sight_def own_sight_def common_kept[OF quiet]) metis

theorem steps_commute:
  assumes other: "ordinary G M t l" "t \<noteq> u" "u \<notin> set (handed M t l)" "supplied M t l s"
    and fine: "\<not> at_fault M (result (G t l) s)" "steady M t s (result (G t l) s)"
  defines "q \<equiv> result (G u k)" and "e \<equiv> result (G t l)"
  shows "calm G M u k c (e s)" and "whole M (e (q s)) = whole M (q (e s))"
proof -
  note supplied = calm_supplied[OF ordinary calm]
  from calm fine(1) own_kept[OF other(1) other(2)[symmetric] other(3)]
  have own: "own_sight M u s = own_sight M u (e s)" by (simp add: own_sight_def calm_def e_def)
  have ports: "ports M u k s = ports M u k (e s)"
    unfolding e_def
    using ports_kept[OF other(1) quiet_opposite(2)[OF quiet other(2)] other(4) supplied] ..
  from quiet calm own ports show "calm G M u k c (e s)"
    by (rule calm_still) (use steady_open[OF fine(2)] other(2) in \<open>simp add: e_def\<close>)
  note before = unseen(2)[OF other(2,3)] unseen(3)[OF other(2,4)]
  note of_q = acts_alike[OF quiet_acts[OF quiet] own ports]
  note of_e = acts_alike[OF ordinary_acts[OF other(1)] before]
  have kept: "v \<noteq> u \<Longrightarrow> own M v (q r) = own M v r" for v r
    unfolding q_def by (rule own_kept[OF ordinary]) (simp_all add: quiet_handed[OF quiet])
  have "own M v (e (q s)) = own M v (q (e s))" for v
  proof (cases "v = t \<or> v \<in> set (handed M t l)")
    case True
    with of_e have "own M v (e (q s)) = own M v (e s)"
      by (auto simp: reach_def sight_def own_sight_def e_def q_def)
    with True other(2,3) kept show ?thesis by metis
  next
    case False
    with own_kept[OF other(1), of v] of_q kept[of v] show ?thesis
      by (cases "v = u") (simp_all add: own_sight_def e_def q_def)
  qed
  moreover have "contents p (e (q s)) = contents p (q (e s))" if p: "p \<in> set (pipes M)" for p
  proof -
    note differ = quiet_opposite(1)[OF quiet other(2), unfolded opposite_def, rule_format, OF p]
    have "served (use_of p t l) p m (served (use_of p u k) p n (contents p s)) =
        served (use_of p u k) p n (served (use_of p t l) p m (contents p s))" for m n
      using other(2,4) supplied p
      by (intro served_commute[OF numbered[OF p] differ]) (simp_all add: supplied_iff)
    then show ?thesis
      using pipe_served[OF ordinary quiet_acts[OF quiet] p own ports]
        pipe_served[OF other(1) ordinary_acts[OF other(1)] p before]
      unfolding e_def q_def by metis
  qed
  ultimately show "whole M (e (q s)) = whole M (q (e s))"
    using of_q of_e fine(1) calm
    by (simp add: whole_iff reach_def sight_def own_sight_def calm_def
        common_kept[OF quiet] e_def q_def)
qed

end

end

end
