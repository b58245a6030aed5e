section \<open>A fair computation follows a fair path through the control graph\<close>

theory Fair_Paths
  imports Location_Rule
begin

text \<open>A path has counters, a state and a label at each time. The label is the edge that is taken
  next; there is none for a silent step or a step of the environment.\<close>

definition is_path ::
    "'s graph \<Rightarrow> 's rel \<Rightarrow> (nat \<Rightarrow> counters) \<Rightarrow> (nat \<Rightarrow> 's) \<Rightarrow> (nat \<Rightarrow> edge option) \<Rightarrow> bool"
  where "is_path G R pcs ss ls \<longleftrightarrow> (\<forall>i. case ls i of
      None \<Rightarrow> pcs (Suc i) = pcs i \<and> (ss (Suc i) = ss i \<or> (ss i, ss (Suc i)) \<in> R)
    | Some e \<Rightarrow> takes G e (pcs i) (ss i) (pcs (Suc i)) (ss (Suc i)))"

fun due :: "fairness \<Rightarrow> (nat \<Rightarrow> bool) \<Rightarrow> bool"
  where
    "due Plain can \<longleftrightarrow> False"
  | "due Weak can \<longleftrightarrow> (\<exists>n. \<forall>j \<ge> n. can j)"
  | "due Strong can \<longleftrightarrow> (\<forall>n. \<exists>j \<ge> n. can j)"

definition fair_path ::
    "fairness \<Rightarrow> 's graph \<Rightarrow> (nat \<Rightarrow> counters) \<Rightarrow> (nat \<Rightarrow> 's) \<Rightarrow> (nat \<Rightarrow> edge option) \<Rightarrow> bool"
  where "fair_path F G pcs ss ls \<longleftrightarrow> (\<forall>t l n.
    due F (\<lambda>j. movable G t l (pcs j) (ss j)) \<longrightarrow> (\<exists>j \<ge> n. \<exists>b. ls j = Some (Edge t l b)))"

fun scheduled_path ::
    "scheduling \<Rightarrow> 's graph \<Rightarrow> (nat \<Rightarrow> counters) \<Rightarrow> (nat \<Rightarrow> 's) \<Rightarrow> (nat \<Rightarrow> edge option) \<Rightarrow> bool"
  where
    "scheduled_path Minimal G pcs ss ls \<longleftrightarrow>
      (\<forall>n. (\<forall>j \<ge> n. \<exists>e. enabled G e (pcs j) (ss j)) \<longrightarrow> (\<exists>j \<ge> n. ls j \<noteq> None))"
  | "scheduled_path (Fair F) G pcs ss ls \<longleftrightarrow> fair_path F G pcs ss ls"

lemma path_takes:
  "is_path G R pcs ss ls \<Longrightarrow> ls i = Some e \<Longrightarrow> takes G e (pcs i) (ss i) (pcs (Suc i)) (ss (Suc i))"
  unfolding is_path_def by (drule spec[of _ i]) simp

lemma path_rests:
  "is_path G R pcs ss ls \<Longrightarrow> ls i = None \<Longrightarrow>
    pcs (Suc i) = pcs i \<and> (ss (Suc i) = ss i \<or> (ss i, ss (Suc i)) \<in> R)"
  unfolding is_path_def by (drule spec[of _ i]) simp

lemma due_again: "due F can \<Longrightarrow> \<exists>j \<ge> n. can j"
  by (cases F) (auto, meson nat_le_linear)

lemma due_later:
  assumes "due F can" "\<And>j. m \<le> j \<Longrightarrow> can j \<Longrightarrow> able j"
  shows "due F able"
  using assms by (cases F) (simp_all, (meson le_trans nat_le_linear)+)

lemma path_stays_at:
  assumes path: "is_path G R pcs ss ls" and start: "live G (pcs n) t" "pcs n t = l" "G t l \<noteq> None"
    and never: "\<forall>j \<ge> n. \<forall>b. ls j \<noteq> Some (Edge t l b)" and "n \<le> j"
  shows "live G (pcs j) t \<and> pcs j t = l"
  using \<open>n \<le> j\<close>
proof (induction rule: dec_induct)
  case (step j)
  show ?case
  proof (cases "ls j")
    case (Some e)
    obtain u m b where e: "e = Edge u m b" by (cases e)
    note takes = path_takes[OF path Some, unfolded e]
    with step never Some e have "u \<noteq> t" by auto
    with takes_other_thread[OF _ _ takes, of t] step start(3) show ?thesis by simp
  qed (use step path_rests[OF path] in simp)
qed (use start in simp)

lemma path_stays:
  assumes "is_path G R pcs ss ls" "movable G t l (pcs n) (ss n)"
    and "\<forall>j \<ge> n. \<forall>b. ls j \<noteq> Some (Edge t l b)" "n \<le> j"
  shows "live G (pcs j) t \<and> pcs j t = l"
  using movableD[OF assms(2)] by (intro path_stays_at[OF assms(1) _ _ _ assms(3,4)]) simp_all

subsection \<open>Silent steps run out\<close>

text \<open>A bound on the silent steps that are due to a thread and its ancestors.\<close>

function silent_steps :: "'s com \<Rightarrow> nat list \<Rightarrow> nat"
  where "silent_steps p \<pi> = (case p of
      q ;; r \<Rightarrow> Suc (silent_steps q \<pi> + silent_steps r \<pi>)
    | Par ps \<Rightarrow> if \<pi> \<noteq> [] \<and> hd \<pi> < length ps then silent_steps (ps ! hd \<pi>) (tl \<pi>) else 0
    | _ \<Rightarrow> 0)"
  by auto
termination by (relation "measures [\<lambda>(p, \<pi>). length \<pi>, \<lambda>(p, \<pi>). size p]") auto

declare silent_steps.simps [simp del]

lemma silent_steps_simps [simp]:
  "silent_steps Skip \<pi> = 0"
  "silent_steps (q ;; r) \<pi> = Suc (silent_steps q \<pi> + silent_steps r \<pi>)"
  "silent_steps (Par ps) [] = 0"
  "silent_steps (Par ps) (i # \<pi>) = (if i < length ps then silent_steps (ps ! i) \<pi> else 0)"
  by (subst silent_steps.simps; simp)+

lemma silent_steps_other:
  "fires \<rho> x (p, s) (p', s') \<Longrightarrow> \<forall>z. \<pi> \<noteq> lane x @ z \<Longrightarrow> silent_steps p' \<pi> = silent_steps p \<pi>"
proof (induction x arbitrary: p p' \<pi>)
  case (Cons j x)
  from Cons.prems(1) show ?case
  proof (cases rule: firesE)
    case (par ps i q' y)
    with Cons.prems(2) Cons.IH[of "ps ! i" q' "tl \<pi>"] show ?thesis
      by (cases \<pi>) (auto simp: nth_list_update)
  qed (use Cons in auto)
qed simp

lemma silent_steps_less:
  "fires \<rho> x (p, s) (p', s') \<Longrightarrow> redex_at p x (Skip ;; q) \<Longrightarrow>
    silent_steps p' (lane x @ z) < silent_steps p (lane x @ z)"
proof (induction x arbitrary: p p')
  case (Cons j x)
  from Cons.prems(1) show ?case
  proof (cases rule: firesE)
    case here
    with Cons.prems(2) have "p = Skip ;; q" by (simp add: redex_at_def)
    with here show ?thesis by (auto elim: step_SeqE)
  next
    case (seq u u' r y)
    with Cons.prems(2) have "redex_at u x (Skip ;; q)"
      by (cases "x = []") (auto simp: redex_at_def fires_def)
    with seq Cons.IH show ?thesis by simp
  next
    case (par ps i u' y)
    with Cons.prems(2) have "redex_at (ps ! i) x (Skip ;; q)"
      by (cases "x = []") (auto simp: redex_at_def fires_def)
    with par Cons.IH show ?thesis by simp
  qed
qed simp

lemma size_list_update_less:
  "i < length xs \<Longrightarrow> f x < f (xs ! i) \<Longrightarrow> size_list f (xs[i := x]) < size_list f xs"
  by (induction xs arbitrary: i) (auto split: nat.splits)

lemma silent_step_shrinks:
  "fires \<rho> x (p, s) (p', s') \<Longrightarrow> redex_at p x (Skip ;; q) \<Longrightarrow> size p' < size p"
proof (induction x arbitrary: p p')
  case (Cons j x)
  from Cons.prems(1) show ?case
  proof (cases rule: firesE)
    case here
    with Cons.prems(2) have "p = Skip ;; q" by (simp add: redex_at_def)
    with here show ?thesis by (auto elim: step_SeqE)
  next
    case (seq u u' r y)
    with Cons.prems(2) have "redex_at u x (Skip ;; q)"
      by (cases "x = []") (auto simp: redex_at_def fires_def)
    with seq Cons.IH show ?thesis by simp
  next
    case (par ps i u' y)
    with Cons.prems(2) have "redex_at (ps ! i) x (Skip ;; q)"
      by (cases "x = []") (auto simp: redex_at_def fires_def)
    with par Cons.IH have "size u' < size (ps ! i)" by simp
    with par show ?thesis by (simp add: size_list_update_less)
  qed
qed simp

lemma live_lineage_unique: "live G pc u \<Longrightarrow> live G pc v \<Longrightarrow> lineage u = lineage v \<Longrightarrow> u = v"
proof (induction u arbitrary: v)
  case Root
  then show ?case by (cases v) auto
next
  case Child
  then show ?case by (cases v) (auto simp: eq_nat_nat_iff)
qed

lemma live_lineage_within:
  "live G pc u \<Longrightarrow> live G pc v \<Longrightarrow> lineage u = lineage v @ z \<Longrightarrow> within u v"
proof (induction z arbitrary: u rule: rev_induct)
  case Nil
  then show ?case using live_lineage_unique by fastforce
next
  case snoc
  then show ?case by (cases u) auto
qed

subsection \<open>From computations to paths\<close>

definition shadows :: "'s graph \<Rightarrow> 's rel \<Rightarrow> 's entry \<Rightarrow> 's entry \<Rightarrow> counters \<Rightarrow> counters \<Rightarrow>
    edge option \<Rightarrow> bool"
  where "shadows G R a a' pc pc' label \<longleftrightarrow> (case label of
      None \<Rightarrow> pc' = pc \<and> (state_of a' = state_of a \<or> (state_of a, state_of a') \<in> R) \<and>
        (\<forall>x. mover_of a' = Program x \<longrightarrow> (\<exists>q. redex_at (prog_of a) x (Skip ;; q)))
    | Some (Edge u l b) \<Rightarrow> takes G (Edge u l b) pc (state_of a) pc' (state_of a') \<and>
        (\<forall>x. mover_of a' = Program x \<longrightarrow> lineage u = lane x))"

context location_invariant
begin

lemma run_shadowed:
  assumes "sq \<in> runs \<rho> p" "sq \<in> Env_inf R"
  obtains pcs ls where "pcs 0 = (\<lambda>_. 0)" "\<And>i. at G J (pcs i) Root (prog_of (sq i)) exit"
    "\<And>i. shadows G R (sq i) (sq (Suc i)) (pcs i) (pcs (Suc i)) (ls i)"
proof -
  let ?P = "\<lambda>i pc. at G J pc Root (prog_of (sq i)) exit \<and> (i = 0 \<longrightarrow> pc = (\<lambda>_. 0))"
  let ?Q = "\<lambda>i pc pc'. \<exists>label. shadows G R (sq i) (sq (Suc i)) pc pc' label"
  have "\<exists>pc'. ?P (Suc i) pc' \<and> ?Q i pc pc'" if at: "?P i pc" for i pc
  proof -
    have follows: "follows \<rho> (sq i) (sq (Suc i))" using assms(1) by (simp add: runs_def)
    show ?thesis
    proof (cases "mover_of (sq (Suc i))")
      case Environment
      with follows at assms(2) show ?thesis
        by (intro exI[of _ pc] conjI exI[of _ None]) (auto simp: follows_def shadows_def Env_inf_def)
    next
      case (Program x)
      with follows at have "mirrors G J pc Root exit x (config_of (sq i)) (config_of (sq (Suc i)))"
        by (intro root_mirrors) (auto simp: follows_def)
      then show ?thesis unfolding mirrors_def fst_conv snd_conv
      proof (elim disjE conjE exE, goal_cases)
        case 1
        with Program show ?case by (intro exI[of _ pc] conjI exI[of _ None]) (auto simp: shadows_def)
      next
        case (2 u l b pc')
        with Program show ?case
          by (intro exI[of _ pc'] conjI exI[of _ "Some (Edge u l b)"]) (auto simp: shadows_def)
      qed
    qed
  qed
  moreover have "\<exists>pc. ?P 0 pc" using at_start assms(1) by (auto simp: runs_def)
  ultimately obtain pcs where pcs: "\<forall>i. ?P i (pcs i) \<and> ?Q i (pcs i) (pcs (Suc i))"
    using dependent_nat_choice[of ?P ?Q] by blast
  then obtain ls where "\<forall>i. shadows G R (sq i) (sq (Suc i)) (pcs i) (pcs (Suc i)) (ls i)"
    by metis
  with pcs show thesis by (intro that[of pcs ls]) auto
qed

lemma shadows_path:
  assumes "\<And>i. shadows G R (sq i) (sq (Suc i)) (pcs i) (pcs (Suc i)) (ls i)"
  shows "is_path G R pcs (\<lambda>i. state_of (sq i)) ls"
  unfolding is_path_def
proof
  fix i from assms[of i] show "case ls i of
      None \<Rightarrow> pcs (Suc i) = pcs i \<and>
        (state_of (sq (Suc i)) = state_of (sq i) \<or> (state_of (sq i), state_of (sq (Suc i))) \<in> R)
    | Some e \<Rightarrow> takes G e (pcs i) (state_of (sq i)) (pcs (Suc i)) (state_of (sq (Suc i)))"
    by (auto simp: shadows_def split: option.splits edge.splits)
qed

text \<open>While \<open>t\<close> stands still, every step on its lane is silent, and only those change the bound.\<close>

lemma silent_while_waiting:
  assumes "follows \<rho> a a'" "shadows G R a a' pc pc' label"
    and t: "live G pc t" "G t (pc t) \<noteq> None" "\<forall>b. label \<noteq> Some (Edge t (pc t) b)"
  shows "if \<exists>x z. mover_of a' = Program x \<and> lineage t = lane x @ z
    then silent_steps (prog_of a') (lineage t) < silent_steps (prog_of a) (lineage t)
    else silent_steps (prog_of a') (lineage t) = silent_steps (prog_of a) (lineage t)"
proof (cases "mover_of a'")
  case (Program x)
  with assms(1) have fires: "fires \<rho> x (config_of a) (config_of a')" by (simp add: follows_def)
  have "\<exists>q. redex_at (prog_of a) x (Skip ;; q)" if lane: "lineage t = lane x @ z" for z
  proof (cases label)
    case (Some e)
    obtain u l b where e: "e = Edge u l b" by (cases e)
    with Some assms(2) Program have u: "enabled G (Edge u l b) pc (state_of a)" "lineage u = lane x"
      by (auto simp: shadows_def)
    with lane t(1) have "within t u" by (intro live_lineage_within[of G pc _ _ z]) auto
    from enabled_ancestor[OF t(1,2) this u(1)] u(1) t(3) Some e show ?thesis by auto
  qed (use assms(2) Program in \<open>simp add: shadows_def\<close>)
  with Program silent_steps_less[OF fires] silent_steps_other[OF fires] show ?thesis by auto
qed (use assms(1) in \<open>simp add: follows_def\<close>)

lemma shadows_fair:
  assumes fair: "sq \<in> fair_runs F \<rho> p" and at: "\<And>i. at G J (pcs i) Root (prog_of (sq i)) exit"
    and shadows: "\<And>i. shadows G R (sq i) (sq (Suc i)) (pcs i) (pcs (Suc i)) (ls i)"
  shows "fair_path F G pcs (\<lambda>i. state_of (sq i)) ls"
  unfolding fair_path_def
proof (intro allI impI, rule ccontr)
  fix t l n0
  assume due: "due F (\<lambda>j. movable G t l (pcs j) (state_of (sq j)))"
    and "\<not> (\<exists>j \<ge> n0. \<exists>b. ls j = Some (Edge t l b))"
  with due_again[OF due, of n0] obtain n where start: "movable G t l (pcs n) (state_of (sq n))"
    and never: "\<forall>j \<ge> n. \<forall>b. ls j \<noteq> Some (Edge t l b)"
    by (meson le_trans)
  define \<mu> where "\<mu> j = silent_steps (prog_of (sq j)) (lineage t)" for j
  have change: "if \<exists>x z. mover_of (sq (Suc j)) = Program x \<and> lineage t = lane x @ z
      then \<mu> (Suc j) < \<mu> j else \<mu> (Suc j) = \<mu> j" if "n \<le> j" for j
    unfolding \<mu>_def
    using path_stays[OF shadows_path[of sq pcs ls, OF shadows] start never that] movableD[OF start]
      never that fair
    by (intro silent_while_waiting[OF _ shadows]) (auto simp: fair_runs_def runs_def)
  obtain m where m: "n \<le> m" "\<forall>j. n \<le> j \<longrightarrow> \<mu> m \<le> \<mu> j"
    using ex_has_least_nat[of "(\<le>) n" n \<mu>] by blast
  have least: "\<mu> j \<le> \<mu> m" if "m \<le> j" for j
    using that
  proof (induction rule: dec_induct)
    case (step j)
    with change[of j] m(1) show ?case by (simp split: if_splits)
  qed simp
  from due_again[OF due] obtain i where i: "m \<le> i" "movable G t l (pcs i) (state_of (sq i))" by blast
  from at i(2) obtain x r z where
    r: "redex_at (prog_of (sq i)) x r" "lineage t = lane x @ z" "serves \<rho> G t l r"
    by (rule root_position)
  have "movable G t l pc s \<Longrightarrow> available \<rho> r s" for pc s
    using r(3) unfolding serves_def available_def by blast
  with due have "owed F \<rho> sq r" by (cases F) (simp_all, blast+)
  with fair r(1) obtain j where j: "i \<le> j" "mover_of (sq (Suc j)) = Program x"
    unfolding fair_runs_def by blast
  with change[of j] r(2) i(1) m(1) have "\<mu> (Suc j) < \<mu> j" by simp
  moreover have "\<mu> j \<le> \<mu> m" "\<mu> m \<le> \<mu> (Suc j)" using least m i(1) j(1) by simp_all
  ultimately show False by simp
qed

lemma enabled_available:
  assumes at: "at G J pc Root q exit" and "enabled G e pc s"
  shows "available \<rho> q s"
proof -
  obtain t l b where "e = Edge t l b" by (cases e)
  with assms(2) have movable: "movable G t l pc s" unfolding movable_iff by blast
  from at movable obtain x r z where
    r: "redex_at q x r" "lineage t = lane x @ z" "serves \<rho> G t l r"
    by (rule root_position)
  from r(3) movable obtain r' s' where "step \<rho> (r, s) (r', s')"
    unfolding serves_def by (metis prod.collapse)
  with r(1) have "fires \<rho> x (q, s) (replace q r' x, s')" unfolding fires_def fst_conv snd_conv by blast
  then show ?thesis unfolding available_def by (blast dest: fires_step)
qed

text \<open>If no edge is taken any more, then each step of the program is silent and shrinks the term.\<close>

lemma shadows_minimal:
  assumes minimal: "sq \<in> minimal_runs \<rho> p" and at: "\<And>i. at G J (pcs i) Root (prog_of (sq i)) exit"
    and shadows: "\<And>i. shadows G R (sq i) (sq (Suc i)) (pcs i) (pcs (Suc i)) (ls i)"
  shows "scheduled_path Minimal G pcs (\<lambda>i. state_of (sq i)) ls"
  unfolding scheduled_path.simps
proof (intro allI impI, rule ccontr)
  fix n
  assume able: "\<forall>j \<ge> n. \<exists>e. enabled G e (pcs j) (state_of (sq j))"
    and never: "\<not> (\<exists>j \<ge> n. ls j \<noteq> None)"
  define \<mu> where "\<mu> j = size (prog_of (sq j))" for j
  have change: "if mover_of (sq (Suc j)) = Environment then \<mu> (Suc j) = \<mu> j else \<mu> (Suc j) < \<mu> j"
    if "n \<le> j" for j
  proof -
    from minimal have follows: "follows \<rho> (sq j) (sq (Suc j))"
      by (simp add: minimal_runs_def runs_def)
    from never that have "ls j = None" by blast
    with follows shadows[of j] show ?thesis
      by (cases "mover_of (sq (Suc j))")
        (auto simp: \<mu>_def follows_def shadows_def intro: silent_step_shrinks)
  qed
  obtain m where m: "n \<le> m" "\<forall>j. n \<le> j \<longrightarrow> \<mu> m \<le> \<mu> j"
    using ex_has_least_nat[of "(\<le>) n" n \<mu>] by blast
  have least: "\<mu> j \<le> \<mu> m" if "m \<le> j" for j
    using that
  proof (induction rule: dec_induct)
    case (step j)
    with change[of j] m(1) show ?case by (simp split: if_splits)
  qed simp
  from able m(1) have "\<forall>j \<ge> m. available \<rho> (prog_of (sq j)) (state_of (sq j))"
    by (meson enabled_available[OF at] le_trans)
  with minimal obtain j where j: "m \<le> j" "mover_of (sq (Suc j)) \<noteq> Environment"
    unfolding minimal_runs_def by blast
  with change[of j] m(1) have "\<mu> (Suc j) < \<mu> j" by simp
  moreover have "\<mu> j \<le> \<mu> m" "\<mu> m \<le> \<mu> (Suc j)" using least m j(1) by simp_all
  ultimately show False by simp
qed

theorem fair_run_path:
  assumes "sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P"
  obtains pcs ls where "pcs 0 = (\<lambda>_. 0)" "is_path G R pcs (\<lambda>i. state_of (sq i)) ls"
    "scheduled_path S G pcs (\<lambda>i. state_of (sq i)) ls"
    "\<And>i. I (state_of (sq 0)) (pcs i) (state_of (sq i))"
    "\<And>i. prog_of (sq i) = Skip \<longleftrightarrow> pcs i Root = exit"
proof -
  from assms have fair: "sq \<in> scheduled S \<rho> p" and "sq \<in> runs \<rho> p" "sq \<in> Env_inf R"
    by (auto intro: scheduled_runs)
  from this(2,3) obtain pcs ls where start: "pcs 0 = (\<lambda>_. 0)"
    and at: "\<And>i. at G J (pcs i) Root (prog_of (sq i)) exit"
    and shadows: "\<And>i. shadows G R (sq i) (sq (Suc i)) (pcs i) (pcs (Suc i)) (ls i)"
    by (rule run_shadowed) blast
  note path = shadows_path[of sq pcs ls, OF shadows]
  have scheduled: "scheduled_path S G pcs (\<lambda>i. state_of (sq i)) ls"
    using fair shadows_minimal[of sq pcs ls, OF _ at shadows] shadows_fair[of sq _ pcs ls, OF _ at shadows]
    by (cases S) simp_all
  have "I (state_of (sq 0)) (pcs i) (state_of (sq i))" for i
  proof (induction i)
    case 0
    from assms show ?case by (simp add: start inv_start Input_inf_def)
  next
    case (Suc i)
    with path_takes[OF path, of i] path_rests[OF path, of i] show ?case
      by (cases "ls i") (auto intro: inv_takes inv_env)
  qed
  from that[OF start path scheduled this finished_iff[OF at]] show thesis .
qed

end

end
