section \<open>From thinned buffers to the real ones\<close>

theory Thinned_Claims
  imports Thinned_Steps
begin

text \<open>A claim without a rely or a guarantee is carried over, if its formulas do not look at the
  buffers.\<close>

subsection \<open>Reachable configurations\<close>

locale thinned_claims = thinned_machine \<rho> M commit n K holds I
  for \<rho> :: "'s code" and M commit n K holds I +
  fixes P p P' p'
  assumes programs:
      "\<exists>m m'. p = on_tso M commit n m \<and> p' = thinned_tso K M commit n m' \<and> mimics M n K m m'"
    and pre: "P \<subseteq> P'" and idle: "s \<in> P \<Longrightarrow> machine_idle M s" and stays: "invariant \<rho> Id P' p' I"
begin

abbreviation blind :: "'s set \<Rightarrow> bool"
  where "blind J \<equiv> \<forall>s B. put B s \<in> J \<longleftrightarrow> s \<in> J"

lemma blind_followed: "blind J \<Longrightarrow> followed \<mu> (q, s) (q', s') \<Longrightarrow> s' \<in> J \<longleftrightarrow> s \<in> J"
  by (metis followed_states(1))

lemma start: "s \<in> P \<Longrightarrow> followed (\<lambda>_. 1) (p, s) (p', s)"
proof -
  from programs obtain m m' where p: "p = on_tso M commit n m" "p' = thinned_tso K M commit n m'"
    and main: "mimics M n K m m'" by blast
  assume "s \<in> P"
  with idle have "thinned_all (\<lambda>_. 0) (get s) (get s)"
    by (simp add: machine_idle_def thinned_all_def pending_writes_def thinned_Nil)
  moreover have "mimics M n K (m ;; Basic (\<lambda>s. machine_raise M 0 s))
      (m' ;; Basic (\<lambda>s. machine_raise M 0 s))"
    by (intro shaped.intros main) (simp add: mimicking_step_def same_write.intros)
  ultimately show ?thesis
    using running[of "\<lambda>_. 0" s "get s" _ _ "\<lambda>_. 1" "\<lambda>_. Testing" "\<lambda>_. Testing"]
    by (simp add: p on_tso_def thinned_tso_def bounded_tso_def attended_with_drainers
      keeps_pace_def)
qed

lemma within: "s0 \<in> P \<Longrightarrow> reachable \<rho> Id (p', s0) (q', s') \<Longrightarrow> s' \<in> I"
  using throughout_reachable[OF stays[unfolded invariant_def]] pre by blast

lemma answered:
  assumes "s0 \<in> P" "reachable \<rho> Id (p', s0) c'" "followed \<mu> c c'" "fires \<rho> x c d"
  obtains \<nu> d' moved where "followed \<nu> d d'" "answers x \<mu> c' \<nu> d' moved"
    "reachable \<rho> Id (p', s0) d'"
proof -
  have "\<exists>\<nu> d' moved. followed \<nu> (fst d, snd d) d' \<and> answers x \<mu> (fst c', snd c') \<nu> d' moved"
    using assms within[OF assms(1), of "fst c'" "snd c'"]
      within[OF assms(1) reachable_step[OF assms(2)]]
    by (intro step_followed[of \<mu> "fst c" "snd c"]) simp_all
  then obtain \<nu> d' moved where "followed \<nu> d d'" "answers x \<mu> c' \<nu> d' moved" by auto
  moreover from this(2) assms(2) have "reachable \<rho> Id (p', s0) d'"
    by (cases moved) (auto simp: answers_def intro: reachable_step fires_step)
  ultimately show thesis by (rule that)
qed

lemma reached:
  assumes "s0 \<in> P" "reachable \<rho> Id (p, s0) c"
  obtains \<mu> q' s' where "followed \<mu> c (q', s')" "reachable \<rho> Id (p', s0) (q', s')"
proof -
  from assms(2) have "\<exists>\<mu> c'. followed \<mu> c c' \<and> reachable \<rho> Id (p', s0) c'"
  proof induction
    case reachable_refl
    from start[OF assms(1)] show ?case by (blast intro: reachable.reachable_refl)
  next
    case (reachable_step c d)
    from step_fires[OF reachable_step(2)] reachable_step.IH show ?case
      by (metis answered[OF assms(1)])
  qed simp
  with that show thesis by auto
qed

lemma throughout_carried:
  assumes "throughout \<rho> Id P' p' \<Phi>'"
    and "\<And>\<mu> q s q' s'. followed \<mu> (q, s) (q', s') \<Longrightarrow> s' \<in> I \<Longrightarrow> (q', s') \<in> \<Phi>' \<Longrightarrow> (q, s) \<in> \<Phi>"
  shows "throughout \<rho> Id P p \<Phi>"
proof (rule throughoutI)
  fix s0 q s assume s0: "s0 \<in> P" and "reachable \<rho> Id (p, s0) (q, s)"
  then obtain \<mu> q' s' where q': "followed \<mu> (q, s) (q', s')" "reachable \<rho> Id (p', s0) (q', s')"
    by (rule reached)
  from s0 pre have "s0 \<in> P'" ..
  from assms(2)[OF q'(1) within[OF s0 q'(2)] throughout_reachable[OF assms(1) this q'(2)]]
  show "(q, s) \<in> \<Phi>" .
qed

theorem invariant_carried: "invariant \<rho> Id P' p' J \<Longrightarrow> blind J \<Longrightarrow> invariant \<rho> Id P p J"
  unfolding invariant_def by (erule throughout_carried) (use blind_followed in blast)

lemma available_iff: "available \<rho> q s \<longleftrightarrow> (\<exists>x u. redex_at q x u \<and> available \<rho> u s)"
  unfolding available_def step_iff_fires[of \<rho> "(q, s)"] fires_def by fastforce

theorem deadlock_free_carried: "deadlock_free \<rho> Id P' p' \<Longrightarrow> deadlock_free \<rho> Id P p"
  unfolding deadlock_free_def
proof (erule throughout_carried, goal_cases)
  case (1 \<mu> q s q' s')
  note states = followed_states[OF 1(1)]
  have "available \<rho> q s" if "redex_at q' x u'" "available \<rho> u' s'" for x u'
    using redex_followed[OF 1(1) that(1)] states(1) states(3)[OF 1(2)] that(2) available_iff[of q s]
    by metis
  with 1(3) states(2) available_iff[of q' s'] show ?case by auto
qed

theorem tests_carried:
  assumes "tests_defined f \<rho> Id P' p'"
    and f: "\<forall>s B b. f (put B s) = put B (f s) \<and> machine_test M (f s) b"
  shows "tests_defined f \<rho> Id P p"
  using assms(1) unfolding tests_defined_def
proof (rule throughout_carried, safe)
  fix \<mu> q s q' s' x u
  assume q: "followed \<mu> (q, s) (q', s')" "s' \<in> I" and u: "redex_at q x u"
    and defined: "\<forall>x u. redex_at q' x u \<longrightarrow> f s' \<in> test_of u"
  from f have "get (f s) = get s" by (metis get_put put_get)
  with followed_states(3)[OF q] have same: "looks_same M n K (get s') (f s)"
    by (simp add: looks_same_def)
  from q(1) show "f s \<in> test_of u"
  proof (cases rule: followed.cases)
    case (running ds B r r' gs gs')
    have "f s \<in> test_of u" if main: "redex_at r y u" for y
    proof -
      from shaped_redex[OF main running(5)] obtain u' where "redex_at r' y u'" "mimics M n K u u'"
        by blast
      moreover from this(1) have "redex_at q' (1 # y) u'" by (simp add: running redex_with_drainers)
      with defined have "f s' \<in> test_of u'" by blast
      ultimately show ?thesis
        using same f running(3) by - (erule shaped.cases; simp add: mimicking_test_def)
    qed
    moreover have "f s \<in> test_of (stage_redex M t drain g)" for t drain g
      using f by (cases g) (simp_all add: stage_redex_def drainer_def)
    ultimately show ?thesis
      using u unfolding running(1) redex_with_drainers by (auto simp: with_drainers_def)
  qed (use u in simp)
qed

theorem post_carried:
  assumes "valid_rel \<rho> Id (Id_on P') p' Q UNIV" "\<forall>s0 s B. (s0, put B s) \<in> Q \<longleftrightarrow> (s0, s) \<in> Q"
  shows "valid_rel \<rho> Id (Id_on P) p Q UNIV"
proof -
  have "valid \<rho> Id {s0} p (Q `` {s0}) UNIV" if s0: "s0 \<in> P" for s0
  proof (rule validI, goal_cases)
    case (2 s1 q s r t)
    then have "reachable \<rho> Id (p, s0) (q, s)" by simp
    with s0 obtain \<mu> q' s' where q': "followed \<mu> (q, s) (q', s')" "reachable \<rho> Id (p', s0) (q', s')"
      by (rule reached)
    from step_fires[OF 2(3)] obtain x \<nu> r' t' moved
      where r': "followed \<nu> (r, t) (r', t')" "answers x \<mu> (q', s') \<nu> (r', t') moved"
      by (metis answered[OF s0 q'(2,1)] prod.collapse)
    have "(s0, t) \<in> Q" if "r = Skip"
    proof -
      from that 2(3) followed_states(2)[OF q'(1)] followed_states(2)[OF r'(1)] r'(2)
      have "step \<rho> (q', s') (Skip, t')" by (cases moved) (auto simp: answers_def intro: fires_step)
      from valid_step[OF valid_rel_start[OF assms(1)] singletonI q'(2) this] s0 pre
      have "(s0, t') \<in> Q" by auto
      with assms(2) followed_states(1)[OF r'(1)] show ?thesis by metis
    qed
    then show ?case by simp
  qed (use programs in \<open>auto simp: on_tso_def attended_def\<close>)
  then show ?thesis by (auto simp: valid_rel_def)
qed

subsection \<open>Fair computations\<close>

definition accompanies :: "mover \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> 's entry \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> 's entry \<Rightarrow> bool"
  where "accompanies mover \<mu> e \<nu> e' \<longleftrightarrow> (case mover of
      Environment \<Rightarrow> \<nu> = \<mu> \<and> mover_of e' = Environment \<and> config_of e' = config_of e
    | Program x \<Rightarrow> mover_of e' \<in> {Environment, Program x} \<and>
        answers x \<mu> (config_of e) \<nu> (config_of e') (mover_of e' = Program x))"

lemma run_followed:
  assumes sq: "sq \<in> runs \<rho> p" "sq \<in> Env_inf Id" "sq \<in> Input_inf P"
  obtains \<mu> sq' where "sq' \<in> runs \<rho> p'" "sq' \<in> Env_inf Id" "sq' \<in> Input_inf P'"
    "\<And>i. followed (\<mu> i) (config_of (sq i)) (config_of (sq' i))" "\<And>i. state_of (sq' i) \<in> I"
    "\<And>i. accompanies (mover_of (sq (Suc i))) (\<mu> i) (sq' i) (\<mu> (Suc i)) (sq' (Suc i))"
proof -
  let ?s0 = "state_of (sq 0)"
  define fits where "fits i g \<longleftrightarrow> followed (fst g) (config_of (sq i)) (config_of (snd g)) \<and>
    reachable \<rho> Id (p', ?s0) (config_of (snd g)) \<and> (i = 0 \<longrightarrow> config_of (snd g) = (p', ?s0))" for i g
  let ?next = "\<lambda>i g h. accompanies (mover_of (sq (Suc i))) (fst g) (snd g) (fst h) (snd h)"
  from sq(3) have s0: "?s0 \<in> P" by (simp add: Input_inf_def)
  have "\<exists>gs. \<forall>i. fits i (gs i) \<and> ?next i (gs i) (gs (Suc i))"
  proof (rule dependent_nat_choice)
    from sq(1) start[OF s0] show "\<exists>g. fits 0 g"
      by (intro exI[of _ "(\<lambda>_. 1, Entry p' ?s0 Environment)"])
        (simp add: fits_def runs_def reachable_refl)
  next
    fix g i assume g: "fits i g"
    from sq(1) have follows: "follows \<rho> (sq i) (sq (Suc i))" by (simp add: runs_def)
    show "\<exists>h. fits (Suc i) h \<and> ?next i g h"
    proof (cases "mover_of (sq (Suc i))")
      case Environment
      with follows sq(2) have "config_of (sq (Suc i)) = config_of (sq i)"
        by (auto simp: follows_env Env_inf_def)
      with Environment g show ?thesis
        by (intro exI[of _ "(fst g, Entry (prog_of (snd g)) (state_of (snd g)) Environment)"])
          (simp add: fits_def accompanies_def)
    next
      case (Program x)
      from follows[unfolded Computations.follows_def Program]
      have "fires \<rho> x (config_of (sq i)) (config_of (sq (Suc i)))" by simp
      with g obtain \<nu> d moved where "followed \<nu> (config_of (sq (Suc i))) d"
        "answers x (fst g) (config_of (snd g)) \<nu> d moved" "reachable \<rho> Id (p', ?s0) d"
        unfolding fits_def by (metis answered[OF s0])
      with Program show ?thesis
        by (intro exI[of _ "(\<nu>, Entry (fst d) (snd d) (if moved then Program x else Environment))"])
          (cases moved; simp add: fits_def accompanies_def)
    qed
  qed
  then obtain gs where fits: "\<And>i. fits i (gs i)" and steps: "\<And>i. ?next i (gs i) (gs (Suc i))"
    by blast
  let ?sq = "\<lambda>i. snd (gs i)"
  have "follows \<rho> (?sq i) (?sq (Suc i)) \<and>
      (mover_of (?sq (Suc i)) = Environment \<longrightarrow> state_of (?sq i) = state_of (?sq (Suc i)))" for i
    using steps[of i]
    by (cases "mover_of (sq (Suc i))")
      (auto simp: accompanies_def answers_def Computations.follows_def)
  with fits[of 0] s0 pre have "?sq \<in> runs \<rho> p'" "?sq \<in> Env_inf Id" "?sq \<in> Input_inf P'"
    by (auto simp: fits_def runs_def Env_inf_def Input_inf_def)
  then show thesis
    by (rule that[of _ "\<lambda>i. fst (gs i)"])
      (use fits within[OF s0] steps in \<open>unfold fits_def, blast+\<close>)
qed

lemma no_endless_descent:
  fixes f :: "nat \<Rightarrow> nat"
  assumes "\<And>j. i \<le> j \<Longrightarrow> f (Suc j) \<le> f j" "\<And>j. i \<le> j \<Longrightarrow> \<exists>k \<ge> j. f (Suc k) < f k"
  shows False
proof -
  obtain j where j: "i \<le> j" and least: "\<And>k. i \<le> k \<Longrightarrow> f j \<le> f k"
    using ex_has_least_nat[of "\<lambda>k. i \<le> k" i f] by auto
  from assms(2)[OF j] obtain k where k: "j \<le> k" "f (Suc k) < f k" by blast
  from k(1) have "f k \<le> f j"
    by (induction rule: dec_induct) (use j assms(1) in \<open>simp, meson le_trans\<close>)
  with j k least[of "Suc k"] show False by simp
qed

lemma fair_run_followed:
  assumes "F \<noteq> Plain" and sq: "sq \<in> scheduled (Fair F) \<rho> p \<inter> Env_inf Id \<inter> Input_inf P"
  obtains sq' where "sq' \<in> scheduled (Fair F) \<rho> p' \<inter> Env_inf Id \<inter> Input_inf P'"
    "\<And>i J. blind J \<Longrightarrow> state_of (sq' i) \<in> J \<longleftrightarrow> state_of (sq i) \<in> J"
    "\<And>i. prog_of (sq' i) = Skip \<longleftrightarrow> prog_of (sq i) = Skip"
proof -
  from sq have fair: "sq \<in> fair_runs F \<rho> p" and given: "sq \<in> Env_inf Id" "sq \<in> Input_inf P" by auto
  obtain \<mu> sq' where run: "sq' \<in> runs \<rho> p'" "sq' \<in> Env_inf Id" "sq' \<in> Input_inf P'"
    and followed: "\<And>i. followed (\<mu> i) (config_of (sq i)) (config_of (sq' i))"
    and inside: "\<And>i. state_of (sq' i) \<in> I"
    and steps: "\<And>i. accompanies (mover_of (sq (Suc i))) (\<mu> i) (sq' i) (\<mu> (Suc i)) (sq' (Suc i))"
    by (rule run_followed[OF fair_runs_runs[OF fair] given]) blast
  from run(1) have "sq' \<in> fair_runs F \<rho> p'"
  proof (rule fair_runsI, goal_cases)
    case starved: (1 i x u')
    have moves: "\<exists>k \<ge> j. \<exists>y. mover_of (sq (Suc k)) = Program y \<and> hd y = hd x \<and> (hd x < 2 \<longrightarrow> y = x)"
      if j: "i \<le> j" for j
    proof -
      obtain y u where u: "redex_at (prog_of (sq j)) y u" "hd y = hd x" "hd x < 2 \<Longrightarrow> y = x"
        and too: "\<And>B t. looks_same M n K B t \<Longrightarrow> available \<rho> u' (put B t) \<Longrightarrow> available \<rho> u t"
        by (rule redex_followed[OF followed starved(1)[OF j]]) blast
      have "available \<rho> u' (state_of (sq' k)) \<Longrightarrow> available \<rho> u (state_of (sq k))" for k
        using too[OF followed_states(3)[OF followed inside], of k]
          followed_states(1)[OF followed, of k] by metis
      with starved(3) assms(1) have "owed F \<rho> sq u" by (cases F) (simp_all, blast+)
      with fair u(1) obtain k where "j \<le> k" "mover_of (sq (Suc k)) = Program y" by (rule fair_runsE)
      with u(2,3) show ?thesis by blast
    qed
    show False
    proof (cases "hd x < 2")
      case True
      with moves[of i] obtain k where "i \<le> k" "mover_of (sq (Suc k)) = Program x" by auto
      with steps[of k] starved(2)[of k] True show False by (auto simp: accompanies_def answers_def)
    next
      case False
      then obtain d where d: "hd x = Suc (Suc d)" by (metis add_2_eq_Suc le_Suc_ex not_less)
      have falls: "\<mu> (Suc k) d < \<mu> k d"
        if k: "i \<le> k" "mover_of (sq (Suc k)) = Program y" "hd y = hd x" for k y
      proof (cases "mover_of (sq' (Suc k)) = Program y")
        case True
        with steps[of k] k(2) obtain v where "redex_at (prog_of (sq' k)) y v"
          by (auto simp: accompanies_def answers_def fires_def)
        from one_redex_of_drainer[OF followed starved(1)[OF k(1)] this d k(3)] True
          starved(2)[OF k(1)]
        show ?thesis by simp
      qed (use steps[of k] k d in \<open>simp add: accompanies_def answers_def\<close>)
      show False
      proof (rule no_endless_descent[of i "\<lambda>k. \<mu> k d"])
        fix j assume j: "i \<le> j"
        with steps[of j] falls[of j] d show "\<mu> (Suc j) d \<le> \<mu> j d"
          by (cases "mover_of (sq (Suc j))") (fastforce simp: accompanies_def answers_def)+
        from moves[OF j] obtain k y where "j \<le> k" "mover_of (sq (Suc k)) = Program y" "hd y = hd x"
          by blast
        with j falls[of k y] show "\<exists>k \<ge> j. \<mu> (Suc k) d < \<mu> k d" by auto
      qed
    qed
  qed
  with run(2,3) blind_followed[OF _ followed] followed_states(2)[OF followed] show thesis
    by (intro that[of sq']) simp_all
qed

context
  fixes F assumes F: "F \<noteq> Plain"
begin

theorem terminates_carried: "terminates (Fair F) \<rho> Id P' p' \<Longrightarrow> terminates (Fair F) \<rho> Id P p"
  unfolding terminates_def by (rule ballI, erule fair_run_followed[OF F], drule (1) bspec) simp

theorem reaches_carried: "reaches (Fair F) \<rho> Id P' p' Q \<Longrightarrow> blind Q \<Longrightarrow> reaches (Fair F) \<rho> Id P p Q"
  unfolding reaches_def by (rule ballI, erule fair_run_followed[OF F], drule (1) bspec) simp

theorem leads_to_carried:
  "leads_to (Fair F) \<rho> Id P' p' A Q \<Longrightarrow> blind A \<Longrightarrow> blind Q \<Longrightarrow> leads_to (Fair F) \<rho> Id P p A Q"
  unfolding leads_to_def by (rule ballI, erule fair_run_followed[OF F], drule (1) bspec) simp

theorem stabilises_carried:
  "stabilises (Fair F) \<rho> Id P' p' Q \<Longrightarrow> blind Q \<Longrightarrow> stabilises (Fair F) \<rho> Id P p Q"
  unfolding stabilises_def by (rule ballI, erule fair_run_followed[OF F], drule (1) bspec) simp

end

end

end
