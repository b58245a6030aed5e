section \<open>Merged steps\<close>

theory Merging
  imports Commuting
begin

text \<open>A quiet step may as well be taken at once. So a proof need only visit configurations in which
  each thread has run ahead through its quiet steps, and these \<open>cover\<close> all others. This is Lipton's
  reduction, for steps that move both ways.\<close>

subsection \<open>Counters\<close>

definition tidy :: "'s graph \<Rightarrow> counters \<Rightarrow> bool"
  where "tidy G pc \<longleftrightarrow> (\<forall>t. live G pc t \<longrightarrow> inner (G t (pc t)) \<longrightarrow> idle pc t)"

lemma live_below: "live G pc u \<Longrightarrow> within u t \<Longrightarrow> u \<noteq> t \<Longrightarrow> \<not> inner (G t (pc t))"
  by (erule (1) within_strictE, drule (1) live_within) (auto split: option.splits node.splits)

lemma live_alike:
  assumes "\<And>t. pc t = pc' t \<or> inner (G t (pc t)) \<and> inner (G t (pc' t))"
  shows "live G pc' u \<longleftrightarrow> live G pc u"
proof (induction u)
  case (Child t l k)
  with assms[of t] show ?case by (auto split: option.splits node.splits)
qed simp

lemma live_goto: "\<not> within u t \<or> u = t \<Longrightarrow> live G (goto t m pc) u \<longleftrightarrow> live G pc u"
proof (rule live_cong)
  fix v assume "\<not> within u t \<or> u = t" "within u v" "v \<noteq> u"
  then have "\<not> within v t"
    by (metis not_within_Child within_strictE within_trans)
  then show "goto t m pc v = pc v" by (auto simp: goto_def)
qed

lemma tidy_goto:
  assumes "tidy G pc" "live G pc t"
  shows "tidy G (goto t m pc)"
  unfolding tidy_def
proof (intro allI impI)
  fix u assume live: "live G (goto t m pc) u" and inner: "inner (G u (goto t m pc u))"
  show "idle (goto t m pc) u"
  proof (cases "within u t")
    case True
    have "within v t \<and> v \<noteq> t" if "within v u" "v \<noteq> u" for v
      using that True by (metis not_within_Child within_strictE within_trans)
    then show ?thesis by (auto simp: idle_def goto_def)
  next
    case False
    then have other: "u \<noteq> t" by auto
    with False inner have inner: "inner (G u (pc u))" by (simp add: goto_def)
    with live live_goto[of u t G m pc] False assms(1) have "idle pc u" by (simp add: tidy_def)
    moreover have "\<not> within t u" using live_below[OF assms(2), of u] inner other by blast
    ultimately show ?thesis by (auto simp: idle_def goto_def)
  qed
qed

lemma goto_idle: "idle pc t \<Longrightarrow> goto t m pc = pc(t := m)"
  by (auto simp: goto_def idle_def)

lemma ready_alike:
  assumes "\<And>t. pc t = pc' t \<or> inner (G t (pc t)) \<and> inner (G t (pc' t))"
    and "s \<in> condition n \<longleftrightarrow> s' \<in> condition n"
  shows "ready G t l n b pc' s' \<longleftrightarrow> ready G t l n b pc s"
proof -
  have "pc' u = e \<and> G u e = None \<longleftrightarrow> pc u = e \<and> G u e = None" for u e
    using assms(1)[of u] inner_node by metis
  with assms(2) show ?thesis by (cases n rule: inner.cases) simp_all
qed

subsection \<open>Covering configurations\<close>

definition hasty ::
    "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool \<Rightarrow> counters \<Rightarrow> 's \<Rightarrow> bool"
  where "hasty G M t l b pc s \<longleftrightarrow> quiet M t l \<and> calm G M t l b s \<and> live G pc t \<and> pc t = l"

lemma hastyD:
  assumes "hasty G M t l b pc s"
  shows "quiet M t l" "calm G M t l b s" "live G pc t" "pc t = l"
    and "inner (G t l)" "inner (G t (target (G t l) b))" "enabled G (Edge t l b) pc s"
  using assms opens_inner[of "G t l" b s] by (auto simp: hasty_def calm_def ready_opens)

lemma hasty_inner:
  assumes "hasty G M u k c pc s"
  defines "qc \<equiv> pc(u := target (G u k) c)"
  shows "pc t = qc t \<or> inner (G t (pc t)) \<and> inner (G t (qc t))"
  using hastyD[OF assms(1)] by (simp add: qc_def)

lemma hasty_live: "hasty G M u k c pc s \<Longrightarrow> live G (pc(u := target (G u k) c)) t \<longleftrightarrow> live G pc t"
  by (rule live_alike) (rule hasty_inner)

text \<open>Quiet steps of these threads, in this order, lead from one configuration to the other.\<close>

inductive ahead ::
    "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread list \<Rightarrow> counters \<Rightarrow> 's \<Rightarrow> counters \<Rightarrow> 's \<Rightarrow> bool"
  for G M
  where
    level: "whole M s = whole M s' \<Longrightarrow> ahead G M [] pc s pc s'"
  | step: "hasty G M t l b pc s \<Longrightarrow>
      ahead G M ts (pc(t := target (G t l) b)) (result (G t l) s) pc' s' \<Longrightarrow>
      ahead G M (t # ts) pc s pc' s'"

text \<open>Of a fault, only the flag is kept.\<close>

definition covers ::
    "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread list \<Rightarrow> counters \<Rightarrow> 's \<Rightarrow> counters \<Rightarrow> 's \<Rightarrow> bool"
  where "covers G M ts pc s pc' s' \<longleftrightarrow> at_fault M s = at_fault M s' \<and> (\<not> at_fault M s \<longrightarrow>
    common M s = common M s' \<and> tidy G pc \<and> ahead G M ts pc s pc' s')"

lemma covers_start: "covers G M [] (\<lambda>_. 0) s (\<lambda>_. 0) s"
  by (simp add: covers_def tidy_def idle_def ahead.level)

lemma covers_faulty: "covers G M ts pc s pc' s' \<Longrightarrow> at_fault M s' = at_fault M s"
  by (simp add: covers_def)

lemma coversD:
  assumes "covers G M ts pc s pc' s'" "\<not> at_fault M s"
  shows "common M s = common M s'" "tidy G pc" "ahead G M ts pc s pc' s'"
  using assms unfolding covers_def by blast+

lemma ahead_level: "ahead G M ts pc s pc' s' \<Longrightarrow> t \<notin> set ts \<Longrightarrow> pc' t = pc t"
  by (induction rule: ahead.induct) auto

lemma ahead_behind:
  "ahead G M ts pc s pc' s' \<Longrightarrow> t \<in> set ts \<Longrightarrow> live G pc t \<and> quiet M t (pc t) \<and> inner (G t (pc t)) \<and>
    inner (G t (pc' t)) \<and> (\<exists>k b. quiet M t k \<and> pc' t = target (G t k) b)"
proof (induction rule: ahead.induct)
  case (step u l b pc s ts pc' s')
  with hastyD[OF step(1)] hasty_live[OF step(1), of t] ahead_level[OF step(2), of t] show ?case
    by (cases "t \<in> set ts"; cases "t = u")
      (auto simp del: enabled.simps fun_upd_apply simp: fun_upd_same fun_upd_other)
qed simp

lemma ahead_inner:
  "ahead G M ts pc s pc' s' \<Longrightarrow> pc t = pc' t \<or> inner (G t (pc t)) \<and> inner (G t (pc' t))"
  by (metis ahead_level ahead_behind)

lemma ahead_live: "ahead G M ts pc s pc' s' \<Longrightarrow> live G pc' t \<longleftrightarrow> live G pc t"
  by (rule live_alike) (rule ahead_inner)

lemma covers_ended:
  "covers G M ts pc s pc' s' \<Longrightarrow> \<not> at_fault M s \<Longrightarrow> G t e = None \<Longrightarrow> pc' t = e \<longleftrightarrow> pc t = e"
  by (metis coversD(3) ahead_inner inner_node)

context movers
begin

subsection \<open>Moving a step past those that were taken ahead of time\<close>

lemma hasty_ordinary: "hasty G M t l b pc s \<Longrightarrow> ordinary G M t l"
  by (rule quiet_ordinary[OF hastyD(1,7)])

lemma hasty_whole: "hasty G M t l b pc s \<Longrightarrow> whole M s = whole M r \<Longrightarrow> hasty G M t l b pc r"
  unfolding hasty_def by (blast intro: calm_whole)

lemma ahead_whole: "ahead G M ts pc s pc' s' \<Longrightarrow> whole M s = whole M r \<Longrightarrow> ahead G M ts pc r pc' s'"
proof (induction arbitrary: r rule: ahead.induct)
  case (step t l b pc s ts pc' s')
  from hasty_whole[OF step(1,4)] step(3)[OF whole_result[OF hasty_ordinary[OF step(1)] step(4)]]
  show ?case by (rule ahead.step)
qed (simp add: ahead.level)

lemma ahead_unseen:
  assumes "ahead G M ts pc s pc' s'" "t \<notin> set ts" "set us \<inter> set ts = {}" "supplied M t l s"
  shows "reach M t us s' = reach M t us s \<and> ports M t l s' = ports M t l s"
  using assms
proof (induction rule: ahead.induct)
  case (level s s' pc)
  from whole_seen(3,4)[OF level(1)] show ?case by simp
next
  case (step u k c pc s ts pc' s')
  then have "t \<noteq> u" "u \<notin> set us" by auto
  note hasty = hastyD[OF step(1)]
  note unseen = unseen[OF hasty(1) hasty_ordinary[OF step(1)] hasty(2) \<open>t \<noteq> u\<close>]
  from step(3-6) unseen(2)[OF \<open>u \<notin> set us\<close>] unseen(3)[OF step(6)] show ?case
    by (auto simp: supplied_def)
qed

lemma ahead_enabled:
  assumes ahead: "ahead G M ts pc s pc' s'" "t \<notin> set ts"
    and "ordinary G M t l" "supplied M t l s"
  shows "enabled G (Edge t l b) pc' s' \<longleftrightarrow> enabled G (Edge t l b) pc s"
proof -
  from ahead_unseen[OF ahead _ assms(4), of "[]"]
  have "s \<in> condition (G t l) \<longleftrightarrow> s' \<in> condition (G t l)"
    by (intro tests_alike[OF ordinary_tests[OF assms(3)]]) (simp_all add: reach_def)
  with ahead_inner[OF ahead(1)] have "ready G t l (G t l) b pc' s' \<longleftrightarrow> ready G t l (G t l) b pc s"
    by (rule ready_alike)
  with ahead_level[OF ahead] ahead_live[OF ahead(1)] show ?thesis by simp
qed

text \<open>One step of another thread, past one quiet step.\<close>

lemma hasty_passed:
  assumes hasty: "hasty G M u k c pc s" and enabled: "enabled G (Edge t l b) pc s"
    and other: "\<not> watching M t l" "t \<noteq> u" "u \<notin> set (handed M t l)"
  defines "q \<equiv> result (G u k)" and "e \<equiv> result (G t l)"
  shows "enabled G (Edge t l b) (pc(u := target (G u k) c)) (q s)"
    and "sight M t (e (q s)) = sight M t (e s)"
    and "\<not> at_fault M (e s) \<Longrightarrow> steady M t s (e s) \<Longrightarrow>
      calm G M u k c (e s) \<and> whole M (e (q s)) = whole M (q (e s))"
proof -
  note ordinary = ordinaryI[OF enabled other(1)]
  with enabled have supplied: "supplied M t l s" by (auto intro: ready_supplied)
  have ahead: "ahead G M [u] pc s (pc(u := target (G u k) c)) (q s)"
    unfolding q_def by (rule ahead.step[OF hasty ahead.level[OF refl]])
  from ahead_enabled[OF ahead _ ordinary supplied] enabled other(2)
  show "enabled G (Edge t l b) (pc(u := target (G u k) c)) (q s)" by (simp del: enabled.simps)
  from ahead_unseen[OF ahead _ _ supplied, of "handed M t l"] other(2,3)
    acts_alike[OF ordinary_acts[OF ordinary], of "q s" s]
  show "sight M t (e (q s)) = sight M t (e s)" by (simp add: reach_def e_def)
  show "calm G M u k c (e s) \<and> whole M (e (q s)) = whole M (q (e s))"
    if "\<not> at_fault M (e s)" "steady M t s (e s)"
    using steps_commute[OF hastyD(1)[OF hasty] hasty_ordinary[OF hasty] hastyD(2)[OF hasty] ordinary
        other(2,3) supplied that[unfolded e_def]]
    by (simp add: e_def q_def)
qed

lemma ahead_along:
  assumes "ahead G M ts pc s pc' s'" "enabled G (Edge t l b) pc s"
    and "t \<notin> set ts" "set (handed M t l) \<inter> set ts = {}"
    and "\<not> at_fault M (result (G t l) s)" "steady M t s (result (G t l) s)"
    and watching: "\<not> watching M t l"
  shows "ahead G M ts (goto t m pc) (result (G t l) s) (goto t m pc') (result (G t l) s')"
  using assms(1-6)
proof (induction rule: ahead.induct)
  case (level s s' pc)
  show ?case by (rule ahead.level, rule whole_result[OF ordinaryI[OF level(2) watching] level(1)])
next
  case (step u k c pc s ts pc' s')
  let ?q = "result (G u k)" and ?e = "result (G t l)" and ?k = "target (G u k) c"
  from step(5,6) have other: "t \<noteq> u" "u \<notin> set (handed M t l)" by auto
  note hasty = hastyD[OF step(1)] and passed = hasty_passed[OF step(1,4) watching other]
  have outside: "\<not> within u t"
    using enabled_ancestor[OF hasty(3) _ _ step(4)] hasty(4,5) inner_node other(1) by metis
  with other(1) have swap: "goto t m (pc(u := ?k)) = (goto t m pc)(u := ?k)"
    by (auto simp: goto_def fun_eq_iff)
  from step(8) have "steady M t (?q s) (?e (?q s))"
    by (rule steady_alike) (use passed(2) in \<open>simp_all add: common_kept[OF hasty(1)] sight_def\<close>)
  moreover from passed(2) step(7) have "\<not> at_fault M (?e (?q s))"
    by (simp add: sight_def own_sight_def)
  ultimately have "ahead G M ts (goto t m (pc(u := ?k))) (?e (?q s)) (goto t m pc') (?e s')"
    using step(5,6) by (intro step(3)[OF passed(1)]) auto
  from ahead_whole[OF this passed(3)[OF step(7,8), THEN conjunct2]]
  have rest: "ahead G M ts ((goto t m pc)(u := ?k)) (?q (?e s)) (goto t m pc') (?e s')"
    unfolding swap .
  from hasty(1,3,4) passed(3)[OF step(7,8)] outside other(1) live_goto[of u t G m pc]
  have "hasty G M u k c (goto t m pc) (?e s)" by (simp add: hasty_def) (simp add: goto_def)
  from this rest show ?case by (rule ahead.step)
qed

lemma ahead_caught_up:
  assumes "ahead G M ts pc s pc' s'" "enabled G (Edge t l b) pc s" "t \<in> set ts"
  shows "hasty G M t l b pc s \<and>
    ahead G M (remove1 t ts) (pc(t := target (G t l) b)) (result (G t l) s) pc' s'"
  using assms
proof (induction rule: ahead.induct)
  case (step u k c pc s ts pc' s')
  let ?q = "result (G u k)" and ?e = "result (G t l)"
  let ?k = "target (G u k) c" and ?l = "target (G t l) b"
  note hasty = hastyD[OF step(1)]
  show ?case
  proof (cases "t = u")
    case True
    with step(4) hasty(4,5,7) have "l = k" "b = c" by (auto simp: ready_opens dest: opens_unique)
    with True step(1,2) show ?thesis by (simp del: fun_upd_apply)
  next
    case False
    from step(4) have here: "live G pc t" "pc t = l" by simp_all
    with ahead_behind[OF ahead.step[OF step(1,2)] step(5)]
    have quiet: "quiet M t l" and "inner (G t l)"
      by simp_all
    then have "\<not> watching M t l" "u \<notin> set (handed M t l)"
      using unnoticed[OF quiet] by (simp_all add: unnoticed_def)
    note passed = hasty_passed[OF step(1,4) this(1) False this(2)]
    from step(3)[OF passed(1)] step(5) False
    have later: "hasty G M t l b (pc(u := ?k)) (?q s)"
      and rest: "ahead G M (remove1 t ts) (pc(u := ?k, t := ?l)) (?e (?q s)) pc' s'"
      by (simp_all del: fun_upd_apply)
    from unseen(1)[OF hasty(1) hasty_ordinary[OF step(1)] hasty(2) False]
    have seen: "own_sight M t (?q s) = own_sight M t s" by (simp add: sight_def)
    with hastyD(2)[OF later] passed(2) probes_alike[OF quiet_acts[OF quiet] seen]
      step(4) \<open>inner (G t l)\<close>
    have calm: "calm G M t l b s"
      by (simp add: calm_def sight_def own_sight_def ready_opens list_all_iff)
    with quiet here have first: "hasty G M t l b pc s" by (simp add: hasty_def)
    from calm have "\<not> at_fault M (?e s)" by (simp add: calm_def)
    note commuted = passed(3)[OF this quiet_steady[OF quiet]]
    with hasty(1,3,4) hasty_live[OF first, of u] False
    have "hasty G M u k c (pc(t := ?l)) (?e s)" by (simp add: hasty_def del: fun_upd_apply) simp
    moreover from ahead_whole[OF rest commuted[THEN conjunct2]]
    have "ahead G M (remove1 t ts) (pc(t := ?l, u := ?k)) (?q (?e s)) pc' s'"
      unfolding fun_upd_twist[OF False] .
    ultimately have "ahead G M (u # remove1 t ts) (pc(t := ?l)) (?e s) pc' s'" by (rule ahead.step)
    with first False show ?thesis by (simp del: fun_upd_apply)
  qed
qed simp

lemma ahead_further:
  assumes "ahead G M ts pc s pc' s'" "hasty G M t l b pc' s'"
  shows "ahead G M (ts @ [t]) pc s (pc'(t := target (G t l) b)) (result (G t l) s')"
  using assms
proof (induction rule: ahead.induct)
  case (level s s' pc)
  from hasty_whole[OF level(2) level(1)[symmetric]]
    ahead.level[OF whole_result[OF hasty_ordinary[OF level(2)] level(1)]]
  show ?case unfolding append_Nil by (rule ahead.step)
next
  case (step u k c pc s ts pc' s')
  from step(1) step(3)[OF step(4)] show ?case unfolding append_Cons by (rule ahead.step)
qed

text \<open>Beside an environment, quiet steps depend on their thread's own cells alone.\<close>

lemma ahead_disturbed:
  assumes "ahead G M ts pc s pc' s'" "at_fault M r = at_fault M s" "owns M r = owns M s"
    and "common M r' = common M r" "at_fault M r' = at_fault M r"
    and "owns M r' = owns M s'" and alone: "pipes M = []" "latches M = []"
  shows "ahead G M ts pc r pc' r'"
  using assms(1-6)
proof (induction arbitrary: r rule: ahead.induct)
  case (level s s' pc)
  then show ?case by (intro ahead.level) (simp add: whole_def alone)
next
  case (step u k c pc s ts pc' s')
  note hasty = hastyD[OF step(1)] and ordinary = hasty_ordinary[OF step(1)]
  from step(4,5) have same: "own_sight M u s = own_sight M u r" "ports M u k s = ports M u k r"
    by (simp_all add: own_sight_def owns_iff ports_def alone)
  from hasty(1,2) same have calm: "calm G M u k c r"
    by (rule calm_still) (simp add: still_open_def alone)
  with hasty(1,3,4) have "hasty G M u k c pc r" by (simp add: hasty_def)
  moreover have "own M v (result (G u k) r) = own M v (result (G u k) s)" for v
    using acts_alike[OF quiet_acts[OF hasty(1)] same] own_kept[OF ordinary, of v] step(5)
    by (cases "v = u") (simp_all add: own_sight_def owns_iff quiet_handed[OF hasty(1)])
  with calm hasty(2) step(6-8)
  have "ahead G M ts (pc(u := target (G u k) c)) (result (G u k) r) pc' r'"
    by (intro step(3)) (simp_all add: calm_def owns_iff common_kept[OF hasty(1)])
  ultimately show ?case by (rule ahead.step)
qed

subsection \<open>The reduction\<close>

context
  fixes ts pc s pc' s'
  assumes covers: "covers G M ts pc s pc' s'" and sound: "\<not> at_fault M s"
begin

lemmas covers_ahead = coversD(3)[OF covers sound]

lemma timely_level:
  assumes "ordinary G M t l" "timely M t l pc'"
  shows "set (handed M t l) \<inter> set ts = {}"
proof -
  have "u \<notin> set ts" if "never_back G M u" "pc' u = 0" for u
    using ahead_behind[OF covers_ahead, of u] that
    unfolding never_back_def quiet_def occurs_in_iff list_all_iff by (metis (full_types))
  with ordinary_keeps_to[OF assms(1)] assms(2) show ?thesis
    by (auto simp: keeps_to_def timely_def list_all_iff)
qed

context
  fixes t l b
  assumes enabled: "enabled G (Edge t l b) pc s"
begin

context
  assumes level: "t \<notin> set ts" and watching: "\<not> watching M t l"
begin

lemma level_supplied: "supplied M t l s"
  using enabled by (intro ready_supplied[OF ordinaryI[OF enabled watching], of b pc]) simp

lemma level_enabled: "enabled G (Edge t l b) pc' s'"
  using ahead_enabled[OF covers_ahead level ordinaryI[OF enabled watching] level_supplied] enabled
  ..

lemma level_alike:
  assumes "timely M t l pc'"
  shows "sight M t (result (G t l) s') = sight M t (result (G t l) s)"
    and "f \<in> set (probes M) \<Longrightarrow> f s' \<in> node_test (G t l) \<longleftrightarrow> f s \<in> node_test (G t l)"
proof -
  note ordinary = ordinaryI[OF enabled watching]
  note seen = ahead_unseen[OF covers_ahead level timely_level[OF ordinary assms] level_supplied]
  from acts_alike[OF ordinary_acts[OF ordinary] seen[THEN conjunct1] seen[THEN conjunct2]]
  show "sight M t (result (G t l) s') = sight M t (result (G t l) s)" by (simp add: reach_def)
  show "f \<in> set (probes M) \<Longrightarrow> f s' \<in> node_test (G t l) \<longleftrightarrow> f s \<in> node_test (G t l)"
    by (rule probes_alike[OF ordinary_acts[OF ordinary] seen[THEN conjunct1]])
qed

lemma level_steady:
  assumes "timely M t l pc'" "steady M t s' (result (G t l) s')"
  shows "steady M t s (result (G t l) s)"
  using assms(2) coversD(1)[OF covers sound]
  by (rule steady_alike) (use level_alike(1)[OF assms(1)] in \<open>simp add: sight_def\<close>)

text \<open>A thread that is not behind takes the same edge in both configurations.\<close>

theorem covers_along:
  assumes "timely M t l pc'" "steady M t s (result (G t l) s)"
  shows "covers G M ts (goto t m pc) (result (G t l) s) (goto t m pc') (result (G t l) s')"
proof -
  from enabled have "tidy G (goto t m pc)" by (intro tidy_goto coversD(2)[OF covers sound]) simp
  with level_alike(1)[OF assms(1)] ahead_along[OF covers_ahead enabled level
      timely_level[OF ordinaryI[OF enabled watching] assms(1)] _ assms(2) watching]
  show ?thesis by (simp add: covers_def sight_def own_sight_def)
qed

end

text \<open>A thread that is behind catches up by one step.\<close>

theorem covers_catching_up:
  assumes "t \<in> set ts"
  shows "quiet M t l" "calm G M t l b s"
    and "covers G M (remove1 t ts) (goto t (target (G t l) b) pc) (result (G t l) s) pc' s'"
proof -
  note caught = ahead_caught_up[OF covers_ahead enabled assms] and facts = coversD[OF covers sound]
  note hasty = hastyD[OF caught[THEN conjunct1]]
  then show "quiet M t l" "calm G M t l b s" by simp_all
  from facts(2) hasty(3-5) have "goto t (target (G t l) b) pc = pc(t := target (G t l) b)"
    by (simp add: tidy_def goto_idle)
  with caught tidy_goto[OF facts(2) hasty(3), of "target (G t l) b"] hasty(2) facts(1)
    covers_faulty[OF covers]
  show "covers G M (remove1 t ts) (goto t (target (G t l) b) pc) (result (G t l) s) pc' s'"
    by (simp add: covers_def calm_def common_kept[OF hasty(1)] del: fun_upd_apply)
qed

text \<open>A watcher falls behind by the step that brings it back.\<close>

theorem covers_watched:
  assumes "watching M t l"
  shows "common M (result (G t l) s) = common M s" "node_test (G t l) = UNIV"
    and "inner (G t (target (G t l) b))"
    and "covers G M (t # ts) (goto t (target (G t l) b) pc) (result (G t l) s) pc' s'"
proof -
  note facts = coversD[OF covers sound]
  from behaves[OF enabled] assms have "watches G M t l (G t l)" by simp
  then obtain C p k where node: "G t l = Some (Act C p k)" and "keeps (whole M) p"
    and quiet: "quiet M t k" and "returns_to l (G t k)"
    by (cases "G t l" rule: inner.cases) auto
  then obtain m where turn: "G t k = Some (Test UNIV l m)"
    by (cases "G t k" rule: inner.cases) (auto simp: everywhere_def)
  from node \<open>keeps (whole M) p\<close> have same: "whole M (result (G t l) s) = whole M s"
    by (simp add: keeps_effect)
  then show "common M (result (G t l) s) = common M s" by (simp add: whole_def)
  from node turn show "node_test (G t l) = UNIV" "inner (G t (target (G t l) b))" by simp_all
  from enabled have live: "live G pc t" and l: "pc t = l" by simp_all
  with facts(2) node have goto: "goto t k pc = pc(t := k)" by (simp add: tidy_def goto_idle)
  from quiet turn node same sound live live_goto[of t t G k pc]
  have "hasty G M t k True (goto t k pc) (result (G t l) s)"
    by (simp add: hasty_def calm_def whole_def list_all_iff) (simp add: goto_def)
  moreover from ahead_whole[OF covers_ahead same[symmetric]] turn l
  have "ahead G M ts ((goto t k pc)(t := target (G t k) True))
      (result (G t k) (result (G t l) s)) pc' s'"
    by (simp add: goto fun_upd_idem del: fun_upd_apply)
  ultimately have "ahead G M (t # ts) (goto t k pc) (result (G t l) s) pc' s'" by (rule ahead.step)
  with node same facts(1) covers_faulty[OF covers] tidy_goto[OF facts(2) live]
  show "covers G M (t # ts) (goto t (target (G t l) b) pc) (result (G t l) s) pc' s'"
    by (simp add: covers_def whole_def)
qed

end

text \<open>The covering configuration may take a quiet step at any time.\<close>

theorem covers_hastened:
  assumes hasty: "hasty G M t l b pc' s'"
  shows "covers G M (ts @ [t]) pc s (goto t (target (G t l) b) pc') (result (G t l) s')"
proof -
  note facts = coversD[OF covers sound] and step = hastyD[OF hasty]
  from step(3-5) ahead_live[OF covers_ahead] ahead_inner[OF covers_ahead, of t]
  have inner: "inner (G t (pc t))" and "live G pc t" by auto
  with facts(2) have "idle pc t" by (simp add: tidy_def)
  then have "idle pc' t"
    using live_below[of G pc _ t] ahead_behind[OF covers_ahead] inner ahead_level[OF covers_ahead]
    unfolding idle_def by metis
  with ahead_further[OF covers_ahead hasty] step(2) sound facts(1,2) show ?thesis
    by (simp add: covers_def goto_idle calm_def common_kept[OF step(1)] del: fun_upd_apply)
qed

theorem covers_disturbed:
  assumes "(s, r) \<in> R" "r \<noteq> s"
  shows "(s', graft M s' r) \<in> grafted R M" "covers G M ts pc r pc' (graft M s' r)"
proof -
  note facts = coversD[OF covers sound] and flag = covers_faulty[OF covers, symmetric]
  from assms facts(1) flag show "(s', graft M s' r) \<in> grafted R M" unfolding grafted_def by blast
  from adapts assms facts(1) flag have owned: "owns M (graft M s' r) = owns M s'"
    and same: "common M (graft M s' r) = common M r" "at_fault M (graft M s' r) = at_fault M r"
    and alone: "pipes M = []"
    and merged: "parts M \<noteq> [] \<Longrightarrow> latches M = [] \<and> at_fault M r = at_fault M s \<and> owns M r = owns M s"
    unfolding adapts_def by blast+
  have "ahead G M ts pc r pc' (graft M s' r)"
  proof (cases "parts M = []")
    case True
    with covers_ahead have "ts = [] \<and> pc' = pc"
      by cases (simp_all add: hasty_def quiet_def thread_part_def)
    with True same alone show ?thesis by (simp add: ahead.level whole_def owns_def)
  qed (use merged in \<open>blast intro: ahead_disturbed[OF covers_ahead _ _ same owned alone]\<close>)
  with same facts(2) show "covers G M ts pc r pc' (graft M s' r)" by (simp add: covers_def)
qed

lemma covers_enabled:
  assumes enabled: "enabled G e pc' s'"
  shows "\<exists>e. enabled G e pc s"
  using covers_ahead
proof cases
  case level
  obtain t l b where e: "e = Edge t l b" by (cases e)
  have "s \<in> condition (G t l) \<longleftrightarrow> s' \<in> condition (G t l)"
  proof (cases "watching M t l")
    case True
    with behaves[OF enabled] e have "determines (whole M) (\<lambda>s. s \<in> condition (G t l))"
      by (cases "G t l" rule: inner.cases) simp_all
    from this level(3) show ?thesis by (rule determinesD)
  next
    case False
    from ordinary_tests[OF ordinaryI[OF enabled[unfolded e] False]] whole_seen(2,4)[OF level(3)]
    show ?thesis by (rule tests_alike)
  qed
  with enabled e level(2) ready_alike[of pc pc G s "G t l" s' t l b] have "enabled G e pc s" by simp
  then show ?thesis ..
qed (blast dest: hastyD(7))

end

end

end
