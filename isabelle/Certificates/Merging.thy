section \<open>Merged steps\<close>

theory Merging
  imports Footprints
begin

text \<open>A quiet step may as well be taken at once. So a proof need only visit configurations in which
  each thread has run ahead through its quiet steps, and these \<open>cover\<close> all others. This is Lipton's
  reduction, for steps that move both ways.\<close>

subsection \<open>Covering configurations\<close>

text \<open>Only a quiet step that goes well is taken ahead of time.\<close>

definition calm :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool \<Rightarrow> 's \<Rightarrow> bool"
  where "calm G M t l b s \<longleftrightarrow> opens (G t l) b s \<and> inner (G t (target (G t l) b)) \<and>
    \<not> at_fault M s \<and> \<not> at_fault M (result (G t l) s) \<and>
      list_all (\<lambda>f. f s \<in> node_test (G t l)) (probes M)"

text \<open>So many quiet steps lead the thread from \<open>l\<close> to \<open>m\<close>, with its own cells as they are in \<open>s'\<close>.\<close>

fun ahead :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> nat \<Rightarrow> int \<Rightarrow> 's \<Rightarrow> int \<Rightarrow> 's \<Rightarrow> bool"
  where
    "ahead G M t 0 l s m s' \<longleftrightarrow> l = m \<and> own M t s = own M t s'"
  | "ahead G M t (Suc d) l s m s' \<longleftrightarrow> quiet M t l \<and>
      (\<exists>b. calm G M t l b s \<and> ahead G M t d (target (G t l) b) (result (G t l) s) m s')"

definition tidy :: "'s graph \<Rightarrow> counters \<Rightarrow> bool"
  where "tidy G pc \<longleftrightarrow> (\<forall>t. live G pc t \<longrightarrow> inner (G t (pc t)) \<longrightarrow> idle pc t)"

text \<open>In \<open>(pc', s')\<close> each thread \<open>t\<close> is \<open>ds t\<close> steps ahead. Of a fault, only the flag is kept.\<close>

definition covers ::
    "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> (thread \<Rightarrow> nat) \<Rightarrow> counters \<Rightarrow> 's \<Rightarrow> counters \<Rightarrow> 's \<Rightarrow> bool"
  where "covers G M ds pc s pc' s' \<longleftrightarrow> at_fault M s = at_fault M s' \<and> (\<not> at_fault M s \<longrightarrow>
    common M s = common M s' \<and> tidy G pc \<and> finite {t. ds t \<noteq> 0} \<and>
    (\<forall>t. ds t \<noteq> 0 \<longrightarrow> live G pc t) \<and> (\<forall>t. ahead G M t (ds t) (pc t) s (pc' t) s'))"

lemma covers_start: "covers G M (\<lambda>_. 0) (\<lambda>_. 0) s (\<lambda>_. 0) s"
  by (simp add: covers_def tidy_def idle_def)

lemma covers_faulty: "covers G M ds pc s pc' s' \<Longrightarrow> at_fault M s' = at_fault M s"
  by (simp add: covers_def)

lemma coversD:
  assumes "covers G M ds pc s pc' s'" "\<not> at_fault M s"
  shows "common M s = common M s'" "tidy G pc" "finite {t. ds t \<noteq> 0}"
    and "ds t \<noteq> 0 \<Longrightarrow> live G pc t" "ahead G M t (ds t) (pc t) s (pc' t) s'"
  using assms unfolding covers_def by blast+

lemma ahead_inner: "ahead G M t d l s m s' \<Longrightarrow> d \<noteq> 0 \<Longrightarrow> quiet M t l \<and> inner (G t l) \<and> inner (G t m)"
proof (induction d arbitrary: l s)
  case (Suc d)
  then obtain b where "quiet M t l" "calm G M t l b s"
    and rest: "ahead G M t d (target (G t l) b) (result (G t l) s) m s'"
    by auto
  with Suc.IH[OF rest] show ?case by (cases d) (auto simp: calm_def dest: opens_inner)
qed simp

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

context
  fixes G :: "'s graph" and M :: "('s, 'c) merging" and ds pc s pc' s'
  assumes covers: "covers G M ds pc s pc' s'" and sound: "\<not> at_fault M s"
begin

lemma covers_level: "ds t = 0 \<Longrightarrow> pc' t = pc t \<and> sight M t s = sight M t s'"
  using coversD(1)[OF covers sound] coversD(5)[OF covers sound, of t] covers_faulty[OF covers]
  by (simp add: sight_def own_sight_def)

lemma covers_behind: "ds t \<noteq> 0 \<Longrightarrow> quiet M t (pc t) \<and> inner (G t (pc t)) \<and> inner (G t (pc' t))"
  by (rule ahead_inner[OF coversD(5)[OF covers sound]])

lemma covers_live: "live G pc' t \<longleftrightarrow> live G pc t"
  by (rule live_alike) (metis covers_level covers_behind)

lemma covers_ended: "G t e = None \<Longrightarrow> pc' t = e \<longleftrightarrow> pc t = e"
  by (metis covers_level covers_behind inner_node)

lemma behind_enabled:
  assumes "ds t \<noteq> 0"
  obtains b where "enabled G (Edge t (pc t) b) pc s"
proof -
  from assms coversD(5)[OF covers sound, of t] obtain b where "opens (G t (pc t)) b s"
    by (cases "ds t") (auto simp: calm_def)
  with coversD(4)[OF covers sound assms] show thesis
    by (intro that[of b]) (simp add: ready_opens opens_inner)
qed

end

context movers
begin

lemma own_kept:
  assumes "enabled G (Edge t l b) pc s" "u \<noteq> t"
  shows "own M u (result (G t l) r) = own M u r"
proof (cases "(u, thread_part (parts M) u) \<in> set (parts M)")
  case True
  with keeps_to[OF assms(1)] assms(2) have "keeps (own M u) (body (G t l))"
    by (fastforce simp: list_all_iff)
  then show ?thesis unfolding result_body by (rule keeps_effect)
qed (use thread_part_cases[of u "parts M"] in \<open>simp add: own_def\<close>)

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

lemma opens_still:
  assumes "quiet M t l" "opens (G t l) b s" "\<not> at_fault M s"
    and same: "own_sight M t s = own_sight M t r" and "still_open M t s r"
  shows "opens (G t l) b r"
proof (cases "occurs_in (t, l) (map place (latches M))")
  case True
  then obtain x where "x \<in> set (latches M)" "place x = (t, l)" by (auto simp: occurs_in_iff)
  then obtain C D where x: "Latch t l C D \<in> set (latches M)"
    by (metis latch.exhaust place.simps prod.inject)
  from assms(3) same have "\<not> at_fault M r" by (simp add: own_sight_def)
  with fits[OF x] assms(2,3,5) x show ?thesis
    by (cases b) (auto simp: everywhere_def still_open_def)
next
  case False
  with unnoticed[OF assms(1)] determinesD[of "own_sight M t" "\<lambda>s. s \<in> condition (G t l)", OF _ same]
  have "s \<in> condition (G t l) \<longleftrightarrow> r \<in> condition (G t l)" by (simp add: unnoticed_def)
  from opens_cong[OF this] assms(2) show ?thesis by simp
qed

lemma common_kept: "quiet M t l \<Longrightarrow> common M (result (G t l) s) = common M s"
  by (drule unnoticed) (simp add: unnoticed_def result_body keeps_effect)

lemma quiet_steady: "quiet M t l \<Longrightarrow> steady M t s (result (G t l) s)"
  by (rule steady_alike[OF steady_refl[of M t s]]) (simp_all add: common_kept)

lemma acts_alike:
  assumes "acts_within (probes M) W n" "W s = W r"
  shows "W (result n s) = W (result n r)"
    and "f \<in> set (probes M) \<Longrightarrow> f s \<in> node_test n \<longleftrightarrow> f r \<in> node_test n"
  using assms(1) confined_effect[of W "body n", OF _ assms(2)]
    determinesD[of W "\<lambda>s. f s \<in> node_test n", OF _ assms(2)]
  by (simp_all add: acts_within_def result_body list_all_iff)

lemma edge_alike:
  assumes "enabled G (Edge t l b) pc x" "sight M t s = sight M t r"
  shows "s \<in> condition (G t l) \<longleftrightarrow> r \<in> condition (G t l)"
    and "sight M t (result (G t l) s) = sight M t (result (G t l) r)"
    and "f \<in> set (probes M) \<Longrightarrow> f s \<in> node_test (G t l) \<longleftrightarrow> f r \<in> node_test (G t l)"
  using keeps_to[OF assms(1)] acts_alike[of "sight M t" "G t l", OF _ assms(2)]
    determinesD[of "sight M t" "\<lambda>s. s \<in> condition (G t l)", OF _ assms(2)]
  by simp_all

text \<open>Whatever the other threads do, the quiet steps that a thread has before it stay the same.\<close>

lemma ahead_moved:
  assumes "ahead G M t d l s m s'" "own_sight M t s = own_sight M t r"
    and "still_open M t s r" "own M t s' = own M t r'"
  shows "ahead G M t d l r m r'"
  using assms(1-3)
proof (induction d arbitrary: l s r)
  case (Suc d)
  then obtain b where quiet: "quiet M t l" and calm: "calm G M t l b s"
    and rest: "ahead G M t d (target (G t l) b) (result (G t l) s) m s'"
    by auto
  from unnoticed[OF quiet] have acts: "acts_within (probes M) (own_sight M t) (G t l)"
    by (simp add: unnoticed_def)
  note alike = acts_alike[OF acts Suc.prems(2)]
  from calm have "opens (G t l) b r"
    by (intro opens_still[OF quiet _ _ Suc.prems(2,3)]) (simp_all add: calm_def)
  with calm alike Suc.prems(2) have "calm G M t l b r"
    by (simp add: calm_def own_sight_def list_all_iff)
  moreover have "still_open M t (result (G t l) s) (result (G t l) r)"
    using Suc.prems(3) latch_alike[OF _ common_kept[OF quiet]] unfolding still_open_def by blast
  note Suc.IH[OF rest alike(1) this]
  ultimately show ?case using quiet by auto
qed (use assms(4) in \<open>simp add: own_sight_def\<close>)

lemma ahead_passed:
  assumes "ahead G M u d k s m s'" "enabled G (Edge t l b) pc x" "u \<noteq> t"
    and "at_fault M (result (G t l) s) = at_fault M s" "own M u s' = own M u r'"
    and "steady M t s (result (G t l) s)"
  shows "ahead G M u d k (result (G t l) s) m r'"
  using assms(1) _ steady_open[OF assms(6,3)] assms(5)
  by (rule ahead_moved) (simp add: own_sight_def own_kept[OF assms(2,3)] assms(4))

lemma ahead_disturbed:
  assumes "ahead G M t d l s m s'" "(s, r) \<in> R" "own M t s' = own M t r'"
  shows "ahead G M t d l r m r'"
proof (cases "parts M = []")
  case True
  with assms(1) show ?thesis by (cases d) (simp_all add: quiet_def own_def)
next
  case False
  with adapts assms(2)
  have "r = s \<or> latches M = [] \<and> at_fault M r = at_fault M s \<and> owns M r = owns M s"
    unfolding adapts_def by blast
  then show ?thesis
    by (intro ahead_moved[OF assms(1) _ _ assms(3)])
      (auto simp: own_sight_def still_open_def dest: owns_own[of M r s t])
qed

lemma ahead_further:
  assumes "ahead G M t d k s l s'" "common M s = common M s'" "\<not> at_fault M s"
    and "quiet M t l" "calm G M t l b s'" "enabled G (Edge t l b) pc s'"
  shows "ahead G M t (Suc d) k s (target (G t l) b) (result (G t l) s')"
  using assms(1-3)
proof (induction d arbitrary: k s)
  case 0
  with assms(5) have "sight M t s = sight M t s'" by (simp add: sight_def own_sight_def calm_def)
  note alike = edge_alike[OF assms(6) this]
  with assms(5) 0(3) opens_cong[OF alike(1)] have "calm G M t l b s"
    by (simp add: calm_def sight_def own_sight_def list_all_iff)
  with 0(1) assms(4) alike(2) show ?case by (auto simp: sight_def own_sight_def)
next
  case (Suc d)
  then obtain c where step: "quiet M t k" "calm G M t k c s"
    and rest: "ahead G M t d (target (G t k) c) (result (G t k) s) l s'"
    by auto
  from step Suc.prems(2)
  have "ahead G M t (Suc d) (target (G t k) c) (result (G t k) s) (target (G t l) b) (result (G t l)
    s')"
    by (intro Suc.IH[OF rest]) (simp_all add: common_kept calm_def)
  with step show ?case by (subst ahead.simps) blast
qed

subsection \<open>The reduction\<close>

context
  fixes ds pc s pc' s'
  assumes covers: "covers G M ds pc s pc' s'" and sound: "\<not> at_fault M s"
begin

lemma level_enabled:
  assumes "ds t = 0"
  shows "enabled G (Edge t l b) pc' s' \<longleftrightarrow> enabled G (Edge t l b) pc s"
proof -
  note level = covers_level[OF covers sound assms]
  have "ready G t l (G t l) b pc' s' \<longleftrightarrow> ready G t l (G t l) b pc s"
    if "enabled G (Edge t l b) qc x" for qc x
  proof -
    have "pc' u = e \<and> G u e = None \<longleftrightarrow> pc u = e \<and> G u e = None" for u e
      using covers_ended[OF covers sound] by blast
    with edge_alike(1)[OF that level[THEN conjunct2]] show ?thesis
      by (cases "G t l" rule: inner.cases) simp_all
  qed
  with level covers_live[OF covers sound, of t] show ?thesis by (metis enabled.simps)
qed

lemma level_steady:
  assumes "ds t = 0" and enabled: "enabled G (Edge t l b) pc s"
    and "steady M t s' (result (G t l) s')"
  shows "steady M t s (result (G t l) s)"
  using assms(3) coversD(1)[OF covers sound]
proof (rule steady_alike)
  from edge_alike(2)[OF enabled covers_level[OF covers sound assms(1), THEN conjunct2]]
  show "common M (result (G t l) s) = common M (result (G t l) s')" by (simp add: sight_def)
qed

text \<open>A thread that is not behind takes the same edge in both configurations.\<close>

theorem covers_along:
  assumes "ds t = 0" and enabled: "enabled G (Edge t l b) pc s"
    and "steady M t s' (result (G t l) s')"
  defines "m \<equiv> target (G t l) b"
  shows "covers G M ds (goto t m pc) (result (G t l) s) (goto t m pc') (result (G t l) s')"
proof -
  note facts = coversD[OF covers sound]
  note alike = edge_alike(2)[OF enabled covers_level[OF covers sound assms(1), THEN conjunct2]]
  have outside: "\<not> within u t" if "ds u \<noteq> 0" for u
    using enabled_ancestor[OF facts(4)[OF that] _ _ enabled] covers_behind[OF covers sound that]
      inner_node assms(1) that
    by metis
  have "ahead G M u (ds u) (goto t m pc u) (result (G t l) s) (goto t m pc' u) (result (G t l) s')"
    if "\<not> at_fault M (result (G t l) s)" for u
  proof (cases "u = t")
    case False
    with that sound have "ahead G M u (ds u) (pc u) (result (G t l) s) (pc' u) (result (G t l) s')"
      by (intro ahead_passed[OF facts(5) enabled])
        (simp_all add: own_kept[OF enabled] level_steady[OF assms(1-3)])
    with False outside[of u] show ?thesis by (cases "ds u = 0") (simp_all add: goto_def)
  qed (use alike assms(1) in \<open>simp add: goto_def sight_def own_sight_def\<close>)
  moreover from enabled have "tidy G (goto t m pc)" by (intro tidy_goto facts(2)) simp
  moreover have "live G (goto t m pc) u" if "ds u \<noteq> 0" for u
    using live_goto[of u t G m pc] outside[OF that] facts(4)[OF that] by simp
  ultimately show ?thesis using alike facts(3) by (simp add: covers_def sight_def own_sight_def)
qed

text \<open>A thread that is behind catches up by one step.\<close>

theorem covers_catching_up:
  assumes "ds t = Suc d" and enabled: "enabled G (Edge t l b) pc s"
  defines "m \<equiv> target (G t l) b"
  shows "quiet M t l" "calm G M t l b s"
    and "covers G M (ds(t := d)) (goto t m pc) (result (G t l) s) pc' s'"
proof -
  note facts = coversD[OF covers sound]
  from enabled have live: "live G pc t" and l: "pc t = l" by simp_all
  from facts(5)[of t] assms(1) l obtain c where quiet: "quiet M t l" and calm: "calm G M t l c s"
    and rest: "ahead G M t d (target (G t l) c) (result (G t l) s) (pc' t) s'"
    by auto
  then have opens: "opens (G t l) c s" by (simp add: calm_def)
  note inner = opens_inner[OF this]
  with enabled have [simp]: "c = b" by (intro opens_unique[OF opens]) (simp add: ready_opens)
  from quiet calm show "quiet M t l" "calm G M t l b s" by simp_all
  from facts(2) live inner l have goto: "goto t m pc = pc(t := m)" by (simp add: tidy_def goto_idle)
  have "ahead G M u (ds u) (pc u) (result (G t l) s) (pc' u) s'" if "u \<noteq> t" for u
    using calm
    by (intro ahead_passed[OF facts(5) enabled that]) (simp_all add: calm_def quiet_steady[OF
      quiet])
  moreover have "live G (pc(t := m)) u \<longleftrightarrow> live G pc u" for u
    by (rule live_alike) (use inner calm l in \<open>simp add: calm_def m_def\<close>)
  moreover have "finite {u. (ds(t := d)) u \<noteq> 0}"
    by (rule finite_subset[OF _ facts(3)]) (use assms(1) in auto)
  ultimately show "covers G M (ds(t := d)) (goto t m pc) (result (G t l) s) pc' s'"
    using rest calm covers_faulty[OF covers] facts(1,4) live tidy_goto[OF facts(2) live, of m]
    unfolding covers_def goto by (simp add: calm_def common_kept[OF quiet] m_def)
qed

text \<open>The covering configuration may take a quiet step at any time.\<close>

theorem covers_hastened:
  assumes quiet: "quiet M t l" and calm: "calm G M t l b s'"
    and enabled: "enabled G (Edge t l b) pc' s'"
  defines "m \<equiv> target (G t l) b"
  shows "covers G M (ds(t := Suc (ds t))) pc s (goto t m pc') (result (G t l) s')"
proof -
  note facts = coversD[OF covers sound]
  from enabled covers_live[OF covers sound] have live: "live G pc t" and l: "pc' t = l" by simp_all
  have further: "ahead G M t (Suc (ds t)) (pc t) s m (result (G t l) s')"
    unfolding m_def using facts(5)[of t, unfolded l] facts(1) sound assms(1-3)
    by (rule ahead_further)
  from ahead_inner[OF this] have inner: "inner (G t (pc t))" by simp
  with facts(2) live have "idle pc t" by (simp add: tidy_def)
  then have "idle pc' t"
    using live_below[OF facts(4), of _ t] inner covers_level[OF covers sound] unfolding idle_def
    by metis
  moreover have "ahead G M u (ds u) (pc u) s (pc' u) (result (G t l) s')" if "u \<noteq> t" for u
    by (rule ahead_moved[OF facts(5)]) (simp_all add: own_kept[OF enabled that] still_open_def)
  moreover have "finite {u. (ds(t := Suc (ds t))) u \<noteq> 0}"
    by (rule finite_subset[of _ "insert t {u. ds u \<noteq> 0}"]) (use facts(3) in auto)
  ultimately show ?thesis
    using further calm sound facts(1,2,4) live unfolding covers_def
    by (simp add: goto_idle calm_def common_kept[OF quiet] del: ahead.simps)
qed

theorem covers_disturbed:
  assumes "(s, r) \<in> R" "r \<noteq> s"
  shows "(s', graft M s' r) \<in> grafted R M" "covers G M ds pc r pc' (graft M s' r)"
proof -
  note facts = coversD[OF covers sound] and flag = covers_faulty[OF covers, symmetric]
  from assms facts(1) flag show "(s', graft M s' r) \<in> grafted R M" unfolding grafted_def by blast
  from adapts assms facts(1) flag have "owns M (graft M s' r) = owns M s'"
    and same: "common M (graft M s' r) = common M r" "at_fault M (graft M s' r) = at_fault M r"
    unfolding adapts_def by blast+
  note ahead_disturbed[OF facts(5) assms(1) owns_own[OF this(1), symmetric]]
  with same facts(2-4) show "covers G M ds pc r pc' (graft M s' r)" by (simp add: covers_def)
qed

lemma covers_enabled:
  assumes "enabled G e pc' s'"
  shows "\<exists>e. enabled G e pc s"
proof -
  obtain t l b where "e = Edge t l b" by (cases e)
  with assms level_enabled[of t l b] behind_enabled[OF covers sound, of t] show ?thesis by blast
qed

end

subsection \<open>Fairness\<close>

context
  fixes F pcs ss ls
  assumes path: "is_path G R pcs ss ls" and fair: "fair_path F G pcs ss ls" "F \<noteq> Plain"
    and sound: "\<And>j. \<not> at_fault M (ss j)"
    and steady: "\<And>j t l b. ls j = Some (Edge t l b) \<Longrightarrow> steady M t (ss j) (ss (Suc j))"
begin

lemma catches_up:
  "live G (pcs n) t \<Longrightarrow> ahead G M t d (pcs n t) (ss n) m s' \<Longrightarrow> \<exists>j \<ge> n. live G (pcs j) t \<and> pcs j t = m"
proof (induction d arbitrary: n)
  case (Suc d)
  define l where "l = pcs n t"
  let ?waits = "\<lambda>j. live G (pcs j) t \<and> pcs j t = l \<and> ahead G M t (Suc d) l (ss j) m s'"
  from ahead_inner[OF Suc.prems(2)] have inner: "inner (G t l)" by (simp add: l_def)
  show ?case
  proof (rule ccontr)
    assume late: "\<not> ?case"
    have idles: "ls j \<noteq> Some (Edge t k b)" if "n \<le> j" "?waits j" for j k b
    proof
      assume "ls j = Some (Edge t k b)"
      from path_takes[OF path this] that(2) inner
      have "opens (G t l) b (ss j)" and goto: "pcs (Suc j) = goto t (target (G t l) b) (pcs j)"
        and "ss (Suc j) = result (G t l) (ss j)"
        by (auto simp: ready_opens simp del: ahead.simps)
      with that(2) have "ahead G M t d (pcs (Suc j) t) (ss (Suc j)) m s'"
        by (auto simp: calm_def goto_def dest: opens_unique)
      moreover from goto that(2) have "live G (pcs (Suc j)) t" by (simp add: live_goto)
      ultimately show False using Suc.IH[of "Suc j"] late that(1) by (meson le_SucI le_trans)
    qed
    have waits: "?waits j" if "n \<le> j" for j
      using that
    proof (induction rule: dec_induct)
      case (step j)
      show ?case
      proof (cases "ls j")
        case None
        with path_rests[OF path None]
          step(3) ahead_disturbed[of t "Suc d" l "ss j" m s' "ss (Suc j)" s']
        show ?thesis by (auto simp del: ahead.simps)
      next
        case (Some e)
        obtain u k b where e: "e = Edge u k b" by (cases e)
        note takes = path_takes[OF path Some, unfolded e]
        from idles[OF step(1,3)] Some e have other: "u \<noteq> t" by blast
        from takes have "ss (Suc j) = result (G u k) (ss j)" by simp
        with step(3) sound[of j] sound[of "Suc j"] other steady[OF Some[unfolded e]]
        have "ahead G M t (Suc d) l (ss (Suc j)) m s'"
          using ahead_passed[OF _ takes_enabled[OF takes], of t "Suc d" l "ss j" m s' s'] by metis
        with takes_other_thread[OF _ _ takes other] step(3) inner_node[OF inner] show ?thesis
          by (simp del: ahead.simps)
      qed
    qed (use Suc.prems in \<open>simp add: l_def del: ahead.simps\<close>)
    have "movable G t l (pcs j) (ss j)" if "n \<le> j" for j
      using waits[OF that] inner by (auto simp: movable_iff calm_def ready_opens)
    with fair(2) have "due F (\<lambda>j. movable G t l (pcs j) (ss j))"
      by (cases F) (auto, meson nat_le_linear)
    with fair(1) idles waits show False unfolding fair_path_def by blast
  qed
qed auto

text \<open>What fairness owes to a thread in the covering configurations, the real path pays.\<close>

theorem covers_fair:
  assumes due: "due F (\<lambda>j. \<exists>ds pc' s' l.
    covers G M ds (pcs j) (ss j) pc' s' \<and> \<not> quiet M t l \<and> movable G t l pc' s')" (is "due F ?able")
  shows "\<exists>j \<ge> n. \<exists>l b. \<not> quiet M t l \<and> ls j = Some (Edge t l b)"
proof (rule ccontr)
  assume never: "\<not> ?thesis"
  from due_again[OF due, of n] obtain i ds pc' s' l where "n \<le> i" and loud: "\<not> quiet M t l"
    and covers: "covers G M ds (pcs i) (ss i) pc' s'" and movable: "movable G t l pc' s'"
    by blast
  from movableD[OF movable] covers_live[OF covers sound]
    catches_up[OF _ coversD(5)[OF covers sound]]
  obtain m where "i \<le> m" and there: "live G (pcs m) t" "pcs m t = l" "G t l \<noteq> None" by metis
  with \<open>n \<le> i\<close> never loud have rests: "\<forall>j \<ge> m. \<forall>b. ls j \<noteq> Some (Edge t l b)" by (meson le_trans)
  have movable: "movable G t l (pcs j) (ss j)" if "m \<le> j" "?able j" for j
  proof -
    from that(2) obtain ds pc' s' k
      where covers: "covers G M ds (pcs j) (ss j) pc' s'" and movable: "movable G t k pc' s'"
      by blast
    from path_stays_at[OF path there rests that(1)] have l: "pcs j t = l" by simp
    with covers_behind[OF covers sound, of t] loud have level: "ds t = 0" by blast
    with covers_level[OF covers sound] movableD[OF movable] l have "k = l" by metis
    with movable show ?thesis unfolding movable_def level_enabled[OF covers sound level] by simp
  qed
  have "due F (\<lambda>j. movable G t l (pcs j) (ss j))"
    using due movable by (rule due_later)
  with fair(1) rests show False unfolding fair_path_def by blast
qed

end

end

end
