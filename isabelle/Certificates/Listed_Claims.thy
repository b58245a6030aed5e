section \<open>The claims that follow from a list of the reachable states\<close>

theory Listed_Claims
  imports Listed_Liveness
begin

definition in_states :: "'s set \<Rightarrow> 's demand"
  where "in_states A s0 pc s \<longleftrightarrow> s \<in> A"

definition ended_at :: "int \<Rightarrow> 's demand"
  where "ended_at exit s0 pc s \<longleftrightarrow> pc Root = exit"

definition test_check :: "('s \<Rightarrow> 's) \<Rightarrow> 's graph \<Rightarrow> edge \<Rightarrow> 's demand"
  where "test_check flagged G e s0 pc s \<longleftrightarrow> defined_at flagged G e pc s"

definition step_check :: "'s graph \<Rightarrow> 's rel \<Rightarrow> edge \<Rightarrow> 's demand"
  where "step_check G A e s0 pc s \<longleftrightarrow> wp G e (\<lambda>_ s'. (s, s') \<in> A) pc s"

definition end_check :: "'s graph \<Rightarrow> int \<Rightarrow> 's rel \<Rightarrow> edge \<Rightarrow> 's demand"
  where "end_check G exit A e s0 pc s \<longleftrightarrow> wp G e (\<lambda>pc' s'. pc' Root = exit \<longrightarrow> (s0, s') \<in> A) pc s"

definition all_checks :: "(edge \<Rightarrow> 's demand) list \<Rightarrow> edge \<Rightarrow> 's demand"
  where "all_checks Ks e s0 pc s \<longleftrightarrow> list_all (\<lambda>K. K e s0 pc s) Ks"

lemma overt_sets:
  "list_all2 (\<lambda>X A. X = in_states A \<and> overt M A) [] []"
  "overt M A \<Longrightarrow> list_all2 (\<lambda>X A. X = in_states A \<and> overt M A) Xs As \<Longrightarrow>
    list_all2 (\<lambda>X A. X = in_states A \<and> overt M A) (in_states A # Xs) (A # As)"
  by simp_all

lemma reached_inductive: "inductive_for G Es R P (reached G Es R P)"
proof (rule inductive_forI; intro impI conjI)
  show "reached G Es R P s (\<lambda>_. 0) s" if "s \<in> P" for s
    using that by (simp add: reached_def inductive_for_def)
  fix s0 pc s s' assume reached: "reached G Es R P s0 pc s"
  have steps: "(\<forall>e \<in> set Es. wp G e (I s0) pc s) \<and> disturbed R s s' (I s0 pc)"
    if "inductive_for G Es R P I" for I
  proof -
    from reached that have "I s0 pc s" unfolding reached_def by blast
    with that show ?thesis unfolding inductive_for_def list_all_iff by blast
  qed
  have "wp G (Edge t l b) (reached G Es R P s0) pc s" if "Edge t l b \<in> set Es" for t l b
    using steps[THEN conjunct1, THEN bspec, OF _ that] unfolding wp.simps reached_def by blast
  then show "list_all (\<lambda>e. wp G e (reached G Es R P s0) pc s) Es"
    unfolding list_all_iff by (metis edge.exhaust)
  from steps show "disturbed R s s' (reached G Es R P s0 pc)"
    unfolding disturbed_def reached_def by blast
qed

lemma covers_overt:
  assumes "covers G M us pc s pc' s'" "\<not> at_fault M s" "overt M A"
  shows "s' \<in> A \<longleftrightarrow> s \<in> A"
  using overtD[OF assms(3) coversD(1)[OF assms(1,2)]] by simp

lemma covering_overt:
  "covering G M (in_states A) s0 pc s \<Longrightarrow> \<not> at_fault M s \<Longrightarrow> overt M A \<Longrightarrow> s \<in> A"
  unfolding covering_def in_states_def by (blast dest: covers_overt)

text \<open>Without an environment, weak and strong fairness include the minimal one. That suits more
  mergings, so a proof may assume \<open>F'\<close> where the claim grants \<open>F\<close>.\<close>

definition grants :: "'s rel \<Rightarrow> scheduling \<Rightarrow> scheduling \<Rightarrow> bool"
  where "grants R F F' \<longleftrightarrow> F' = F \<or> F' = Minimal \<and> F \<noteq> Fair Plain \<and> R = Id"

lemma granted_path:
  assumes "grants R F F'" and path: "is_path G R pcs ss ls" and fair: "scheduled_path F G pcs ss ls"
  shows "scheduled_path F' G pcs ss ls"
proof (cases "F' = F")
  case False
  with assms(1) obtain E where F: "F = Fair E" "E \<noteq> Plain" "F' = Minimal" and alone: "R = Id"
    by (cases F) (auto simp: grants_def)
  have False if "enabled G (Edge t l b) (pcs n) (ss n)" and rests: "\<forall>j \<ge> n. ls j = None" for n t l b
  proof -
    have "pcs j = pcs n \<and> ss j = ss n" if "n \<le> j" for j
      using that
    proof (induction rule: dec_induct)
      case (step j)
      with path_rests[OF path, of j] rests alone show ?case by auto
    qed simp
    with that(1) have "\<forall>j \<ge> n. movable G t l (pcs j) (ss j)" unfolding movable_iff by metis
    with F(2) have "due E (\<lambda>j. movable G t l (pcs j) (ss j))"
      by (cases E) (auto, meson nat_le_linear)
    with fair F(1) obtain j c where "n \<le> j" "ls j = Some (Edge t l c)"
      by (simp add: fair_path_def) blast
    with rests show False by simp
  qed
  then show ?thesis unfolding F(3) scheduled_path.simps by (metis edge.exhaust order_refl)
qed (use fair in simp)

context
  fixes \<rho> :: "'s code" and p G J Es exit R and M :: "('s, 'c) merging"
  assumes charted: "charted \<rho> p G J Es exit" and movers: "movers G R M"
begin

lemma reached_located: "location_invariant \<rho> p G J Es exit R P (reached G Es R P)"
  using charted reached_inductive by (rule location_invariant.intro)

lemma no_exit_node: "G Root exit = None"
  using charted by (simp add: charted_def)

lemma reached_sound: "at_edges G Es R P M K \<Longrightarrow> reached G Es R P s0 pc s \<Longrightarrow> \<not> at_fault M s"
  unfolding at_edges_def at_states_def by blast

theorem listed_faultless:
  "at_edges G Es R P M K \<Longrightarrow> at_fault M = flag \<Longrightarrow> invariant \<rho> R P p {s. \<not> flag s}"
  by (rule location_invariant.invariant_rule[OF reached_located]) (auto dest: reached_sound)

theorem listed_invariant: "at_states G Es R P M (in_states A) \<Longrightarrow> overt M A \<Longrightarrow> invariant \<rho> R P p A"
  by (rule location_invariant.invariant_rule[OF reached_located])
    (unfold at_states_def, blast intro: covering_overt)

theorem listed_deadlock:
  assumes "at_states G Es R P M (unstuck G exit)"
  shows "deadlock_free \<rho> R P p"
proof (rule location_invariant.deadlock_rule[OF reached_located], rule impI)
  fix s0 pc s assume "reached G Es R P s0 pc s"
  with assms obtain us pc' s' where covers: "covers G M us pc s pc' s'" "\<not> at_fault M s"
    and "unstuck G exit s0 pc' s'"
    unfolding at_states_def covering_def by blast
  with covers_ended[OF covers, of Root exit] no_exit_node movers.covers_enabled[OF movers covers]
  have "pc Root = exit \<or> (\<exists>e. enabled G e pc s)" unfolding unstuck_def lively_def by blast
  with charted show "pc Root = exit \<or> list_ex (\<lambda>e. enabled G e pc s) Es"
    unfolding charted_def lists_edges_def list_ex_iff by blast
qed

text \<open>No clause can notice an edge, or it has passed the checks in the covering configuration.\<close>

lemma checked_edge:
  assumes listed: "at_edges G Es R P M K"
    and reached: "reached G Es R P s0 pc s" and enabled: "enabled G (Edge t l b) pc s"
  defines "r \<equiv> result (G t l)" and "m \<equiv> target (G t l) b"
  obtains (quiet) "common M (r s) = common M s" "inner (G t m)"
        "\<forall>f \<in> set (probes M). f s \<in> node_test (G t l)"
    | (checked) us pc' s' where "enabled G (Edge t l b) pc' s'" "K (Edge t l b) s0 pc' s'"
        "common M s = common M s'" "common M (r s) = common M (r s')" "steady M t s (r s)"
        "covers G M us (goto t m pc) (r s) (goto t m pc') (r s')"
        "\<forall>f \<in> set (probes M). f s' \<in> node_test (G t l) \<longleftrightarrow> f s \<in> node_test (G t l)"
proof -
  from listed reached obtain us pc' s' where covers: "covers G M us pc s pc' s'" "\<not> at_fault M s"
    and passes: "enabled G (Edge t l b) pc' s' \<Longrightarrow>
      K (Edge t l b) s0 pc' s' \<and> timely M t l pc' \<and> steady M t s' (r s')"
    unfolding at_edges_def at_states_def covering_def passes_def r_def by metis
  consider "t \<in> set us" | "watching M t l" | "t \<notin> set us" "\<not> watching M t l" by blast
  then show thesis
  proof cases
    case 1
    from movers.covers_catching_up(1,2)[OF movers covers enabled 1] show thesis
      by (intro quiet)
        (simp_all add: movers.common_kept[OF movers] calm_def list_all_iff r_def m_def)
  next
    case 2
    from movers.covers_watched(1-3)[OF movers covers enabled 2] show thesis
      by (intro quiet) (simp_all add: r_def m_def)
  next
    case 3
    note level = movers covers enabled 3
    from passes[OF movers.level_enabled[OF level]] have check: "K (Edge t l b) s0 pc' s'"
      and fine: "timely M t l pc'" "steady M t s' (result (G t l) s')"
      by (simp_all add: r_def)
    note steady = movers.level_steady[OF level fine]
    from movers.covers_along[OF level fine(1) steady] movers.level_alike[OF level fine(1)] steady
    show thesis
      by (intro checked[OF movers.level_enabled[OF level] check coversD(1)[OF covers], of us])
        (simp_all add: sight_def r_def)
  qed
qed

lemma reached_steady:
  assumes listed: "at_edges G Es R P M K" and reached: "reached G Es R P s0 pc s"
    and takes: "takes G (Edge t l b) pc s qc r"
  shows "steady M t s r"
proof -
  from takes have enabled: "enabled G (Edge t l b) pc s" and r: "r = result (G t l) s"
    by (simp_all del: enabled.simps)
  from listed reached enabled show ?thesis unfolding r
  proof (cases rule: checked_edge)
    case quiet
    from movers steady_refl refl quiet(1) show "steady M t s (result (G t l) s)"
      by (rule movers.steady_alike)
  qed
qed

lemma one_check: "all_checks Ks e s0 pc s \<Longrightarrow> K \<in> set Ks \<Longrightarrow> K e s0 pc s"
  unfolding all_checks_def list_all_iff by (erule bspec)

theorem listed_tests:
  assumes listed: "at_edges G Es R P M (all_checks Ks)" "test_check flagged G \<in> set Ks"
    and probes: "probes M = [flagged]"
  shows "tests_defined flagged \<rho> R P p"
proof (rule location_invariant.tests_rule[OF reached_located], unfold list_all_iff,
    intro impI ballI)
  fix s0 pc s e assume reached: "reached G Es R P s0 pc s"
  have "flagged s \<in> node_test (G t l)" if enabled: "enabled G (Edge t l b) pc s" for t l b
    using listed(1) reached enabled
  proof (cases rule: checked_edge)
    case (checked us pc' s')
    with probes one_check[OF checked(2) listed(2)] show ?thesis
      by (simp add: test_check_def del: enabled.simps)
  qed (simp add: probes)
  then show "defined_at flagged G e pc s" by (cases e) (auto simp del: enabled.simps)
qed

theorem listed_guarantee:
  assumes listed: "at_edges G Es R P M (all_checks Ks)" "step_check G B \<in> set Ks"
    and overt: "\<And>s0. overt M {s. (s, s0) \<in> B}" "\<And>s0. overt M {s. (s0, s) \<in> B}"
    and refl: "\<And>s. (s, s) \<in> B" and weaker: "\<And>s s'. (s, s') \<in> B \<longrightarrow> (s, s') \<in> A"
  shows "valid \<rho> R P p UNIV A"
proof (rule location_invariant.guarantee_rule[OF reached_located _ weaker[THEN mp, OF refl]],
    unfold list_all_iff, intro impI ballI)
  fix s0 pc s e assume reached: "reached G Es R P s0 pc s"
  have alike: "(s, r) \<in> B" if "(s', r') \<in> B" "common M s = common M s'" "common M r = common M r'"
    for r s' r'
    using that(1) overtD[OF overt(1) that(2), of r'] overtD[OF overt(2) that(3), of s] by simp
  have "(s, result (G t l) s) \<in> B" if enabled: "enabled G (Edge t l b) pc s" for t l b
    using listed(1) reached enabled
  proof (cases rule: checked_edge)
    case quiet
    show ?thesis by (rule alike[OF refl]) (simp_all add: quiet(1))
  next
    case (checked us pc' s')
    from one_check[OF checked(2) listed(2)] checked(1) have "(s', result (G t l) s') \<in> B"
      by (simp add: step_check_def del: enabled.simps)
    from this checked(3,4) show ?thesis by (rule alike)
  qed
  with weaker show "wp G e (\<lambda>_ s'. (s, s') \<in> A) pc s" by (cases e) (auto simp del: enabled.simps)
qed

theorem listed_post:
  assumes listed: "at_edges G Es R P M (all_checks Ks)" "end_check G exit A \<in> set Ks"
    and "0 \<noteq> exit" and overt: "\<And>s0. overt M {s. (s0, s) \<in> A}"
  shows "valid_rel \<rho> R (Id_on P) p A UNIV"
proof (rule location_invariant.post_rule[OF reached_located], use \<open>0 \<noteq> exit\<close> in simp,
    unfold list_all_iff, intro impI ballI)
  fix s0 pc s e assume reached: "reached G Es R P s0 pc s"
  have "(s0, result (G t l) s) \<in> A"
    if enabled: "enabled G (Edge t l b) pc s"
      and ends: "goto t (target (G t l) b) pc Root = exit" for t l b
    using listed(1) reached enabled
  proof (cases rule: checked_edge)
    case quiet
    let ?pc = "goto t (target (G t l) b) pc"
    from quiet have "G t (?pc t) \<noteq> None" by (intro inner_node) (simp add: goto_def)
    moreover from enabled have "live G ?pc t" by (simp add: live_goto)
    ultimately show ?thesis using live_ancestor_node[of G ?pc t Root] ends no_exit_node by simp
  next
    case (checked us pc' s')
    from enabled have "takes G (Edge t l b) pc s (goto t (target (G t l) b) pc) (result (G t l) s)"
      by (simp del: enabled.simps)
    note reached_sound[OF listed(1) location_invariant.inv_takes[OF reached_located reached this]]
    from covers_ended[OF checked(6) this, of Root exit] covers_overt[OF checked(6) this overt]
      no_exit_node ends checked(1) one_check[OF checked(2) listed(2)]
    show ?thesis by (simp add: end_check_def del: enabled.simps)
  qed
  then show "wp G e (\<lambda>pc' s'. pc' Root = exit \<longrightarrow> (s0, s') \<in> A) pc s"
    by (cases e) (auto simp del: enabled.simps)
qed

lemma helped_run:
  assumes "sq \<in> scheduled F \<rho> p \<inter> Env_inf R \<inter> Input_inf P" and listed: "at_edges G Es R P M K"
    and suits: "suits F' M" "grants R F F'"
  defines "ss \<equiv> \<lambda>i. state_of (sq i)"
  obtains pcs where "pcs 0 = (\<lambda>_. 0)" "ss 0 \<in> P" "\<And>i. reached G Es R P (ss 0) (pcs i) (ss i)"
    "\<And>i. prog_of (sq i) = Skip \<longleftrightarrow> pcs i Root = exit"
    "\<And>Q Xs n. covering G M (helped F' G R M Q Xs []) (ss 0) (pcs n) (ss n) \<Longrightarrow>
      (\<exists>j \<ge> n. covering G M Q (ss 0) (pcs j) (ss j)) \<or>
        (\<exists>X \<in> set Xs. \<exists>m. \<forall>j \<ge> m. covering G M X (ss 0) (pcs j) (ss j))"
proof (rule location_invariant.fair_run_path[OF reached_located assms(1)])
  fix pcs ls
  assume start: "pcs 0 = (\<lambda>_. 0)"
    and path: "is_path G R pcs (\<lambda>i. state_of (sq i)) ls"
      "scheduled_path F G pcs (\<lambda>i. state_of (sq i)) ls"
    and along: "\<And>i. reached G Es R P (state_of (sq 0)) (pcs i) (state_of (sq i))"
      "\<And>i. prog_of (sq i) = Skip \<longleftrightarrow> pcs i Root = exit"
  have "(\<exists>j \<ge> n. covering G M Q (ss 0) (pcs j) (ss j)) \<or>
      (\<exists>X \<in> set Xs. \<exists>m. \<forall>j \<ge> m. covering G M X (ss 0) (pcs j) (ss j))"
    if "covering G M (helped F' G R M Q Xs []) (ss 0) (pcs n) (ss n)" for Q Xs n
  proof -
    from that helpedD[OF _ order_refl] have "\<not> evades F' G R M Q Xs [] (ss 0) pcs ss ls n" by metis
    with path(1) granted_path[OF suits(2) path] suits(1) reached_sound[OF listed along(1)]
      reached_steady[OF listed along(1) path_takes[OF path(1)]]
    show ?thesis by (auto simp: evades_def ss_def)
  qed
  moreover from assms(1) have "ss 0 \<in> P" by (simp add: ss_def Input_inf_def)
  ultimately show thesis using start along by (intro that[of pcs]) (simp_all add: ss_def)
qed

lemma covering_nothing: "\<not> covering G M (in_states {}) s0 pc s"
  by (simp add: covering_def in_states_def)

context
  fixes P K F F'
  assumes listed: "at_edges G Es R P M K" and suits: "suits F' M" "grants R F F'"
begin

lemma reached_overt:
  "reached G Es R P s0 pc s \<Longrightarrow> overt M A \<Longrightarrow> covering G M (in_states A) s0 pc s \<Longrightarrow> s \<in> A"
  by (blast intro: covering_overt dest: reached_sound[OF listed])

theorem listed_terminates:
  assumes "from_start G P M (helped F' G R M (ended_at exit) [] [])"
  shows "terminates F \<rho> R P p"
  unfolding terminates_def
proof (intro ballI, erule helped_run[OF _ listed suits], goal_cases)
  case (1 sq pcs)
  from assms 1(1,2) 1(5)[of "ended_at exit" "[]" 0]
  obtain j where "covering G M (ended_at exit) (state_of (sq 0)) (pcs j) (state_of (sq j))"
    by (auto simp: from_start_def at_start_def covering_nothing)
  then obtain us pc s where covers: "covers G M us (pcs j) (state_of (sq j)) pc s"
    and "pc Root = exit"
    unfolding covering_def ended_at_def by blast
  with covers_ended[OF covers reached_sound[OF listed 1(3)], of Root exit] no_exit_node 1(4)
  show ?case by blast
qed

theorem listed_reaches:
  assumes "from_start G P M (helped F' G R M (in_states Q) [] [])" "overt M Q"
  shows "reaches F \<rho> R P p Q"
  unfolding reaches_def
proof (intro ballI, erule helped_run[OF _ listed suits], goal_cases)
  case (1 sq pcs)
  from assms(1) 1(1,2) 1(5)[of "in_states Q" "[]" 0] reached_overt[OF 1(3) assms(2)]
  show ?case by (auto simp: from_start_def at_start_def covering_nothing)
qed

theorem listed_settles:
  assumes "from_start G P M (helped F' G R M (in_states {}) Xs [])"
    and sets: "list_all2 (\<lambda>X A. X = in_states A \<and> overt M A) Xs As"
  shows "settles_in F \<rho> R P p As"
  unfolding settles_in_def
proof (intro ballI, erule helped_run[OF _ listed suits], goal_cases)
  case (1 sq pcs)
  from assms(1) 1(1,2) 1(5)[of "in_states {}" Xs 0] obtain X m
    where "X \<in> set Xs" "\<forall>j \<ge> m. covering G M X (state_of (sq 0)) (pcs j) (state_of (sq j))"
    by (auto simp: from_start_def at_start_def covering_nothing)
  moreover from sets this(1) obtain A where "A \<in> set As" "X = in_states A" "overt M A"
    by (induction rule: list_all2_induct) auto
  ultimately show ?case using reached_overt[OF 1(3)] by blast
qed

theorem listed_stabilises:
  assumes "from_start G P M (helped F' G R M (in_states {}) [in_states X] [])" "overt M X"
  shows "stabilises F \<rho> R P p X"
  using listed_settles[OF assms(1), of "[X]"] assms(2) by (simp add: settles_in_def stabilises_def)

theorem listed_leads_to:
  assumes "at_states G Es R P M (whenever (in_states B) (helped F' G R M (in_states Q) [] []))"
    and "overt M B" "overt M Q"
  shows "leads_to F \<rho> R P p B Q"
  unfolding leads_to_def
proof (intro ballI allI impI, erule helped_run[OF _ listed suits], goal_cases)
  case (1 sq i pcs)
  from assms(1) 1(4)[of i] obtain us pc s
    where covers: "covers G M us (pcs i) (state_of (sq i)) pc s" "\<not> at_fault M (state_of (sq i))"
      and "whenever (in_states B) (helped F' G R M (in_states Q) [] []) (state_of (sq 0))
        pc s"
    unfolding at_states_def covering_def by blast
  with covers_overt[OF covers assms(2)] 1(1)
  have "covering G M (helped F' G R M (in_states Q) [] []) (state_of (sq 0)) (pcs i)
    (state_of (sq i))"
    unfolding covering_def whenever_def in_states_def[of B] by blast
  from 1(6)[OF this] reached_overt[OF 1(4) assms(3)] show ?case by (auto simp: covering_nothing)
qed

end

end

end
