section \<open>Liveness by refutation: rankings, stable facts and helpful locations\<close>

theory Ranking_Rule
  imports Fair_Paths
begin

text \<open>\<open>lingers F X G R I A Es\<close>: some fair path, on which \<open>I\<close> always holds and \<open>X\<close> fails again and
  again, ends up staying in \<open>A\<close> and taking only edges from \<open>Es\<close>. A counterexample to a liveness claim
  is such a path; \<open>X\<close> is empty unless the claim is that it holds for good. Each rule narrows \<open>A\<close> or
  \<open>Es\<close>, until nothing is left.\<close>

definition tail :: "(nat \<Rightarrow> counters) \<Rightarrow> (nat \<Rightarrow> 's) \<Rightarrow> (nat \<Rightarrow> edge option) \<Rightarrow> 's assertion \<Rightarrow>
    edge list \<Rightarrow> nat \<Rightarrow> bool"
  where "tail pcs ss ls A Es n \<longleftrightarrow> (\<forall>i \<ge> n. A (pcs i) (ss i) \<and> (\<forall>e. ls i = Some e \<longrightarrow> e \<in> set Es))"

lemma tailD:
  "tail pcs ss ls A Es n \<Longrightarrow> n \<le> i \<Longrightarrow> A (pcs i) (ss i)"
  "tail pcs ss ls A Es n \<Longrightarrow> n \<le> i \<Longrightarrow> ls i = Some e \<Longrightarrow> e \<in> set Es"
  by (simp_all add: tail_def)

lemma tail_later:
  "tail pcs ss ls A Es n \<Longrightarrow> n \<le> m \<Longrightarrow> (\<And>i. m \<le> i \<Longrightarrow> A (pcs i) (ss i) \<Longrightarrow> B (pcs i) (ss i)) \<Longrightarrow>
    tail pcs ss ls B Es m"
  unfolding tail_def by (meson le_trans)

definition unsettled :: "scheduling \<Rightarrow> 's set \<Rightarrow> 's graph \<Rightarrow> (nat \<Rightarrow> counters) \<Rightarrow> (nat \<Rightarrow> 's) \<Rightarrow>
    (nat \<Rightarrow> edge option) \<Rightarrow> bool"
  where "unsettled F X G pcs ss ls \<longleftrightarrow> scheduled_path F G pcs ss ls \<and> (\<forall>n. \<exists>j \<ge> n. ss j \<notin> X)"

lemma unsettled_empty: "unsettled F {} G pcs ss ls \<longleftrightarrow> scheduled_path F G pcs ss ls"
  by (auto simp: unsettled_def)

definition lingers ::
    "scheduling \<Rightarrow> 's set \<Rightarrow> 's graph \<Rightarrow> 's rel \<Rightarrow> 's assertion \<Rightarrow> 's assertion \<Rightarrow> edge list \<Rightarrow> bool"
  where "lingers F X G R I A Es \<longleftrightarrow> (\<exists>pcs ss ls n. is_path G R pcs ss ls \<and>
    unsettled F X G pcs ss ls \<and> (\<forall>i. I (pcs i) (ss i)) \<and> tail pcs ss ls A Es n)"

lemma lingers_narrow:
  assumes "lingers F X G R I A Es"
    and "\<And>pcs ss ls n. is_path G R pcs ss ls \<Longrightarrow> unsettled F X G pcs ss ls \<Longrightarrow>
      \<forall>i. I (pcs i) (ss i) \<Longrightarrow> tail pcs ss ls A Es n \<Longrightarrow> \<exists>m. tail pcs ss ls A' Es' m"
  shows "lingers F X G R I A' Es'"
  using assms unfolding lingers_def by meson

text \<open>\<open>sift K D Es Es'\<close>: the edges of \<open>Es\<close> that are kept in its sublist \<open>Es'\<close> satisfy \<open>K\<close>, and the
  others \<open>D\<close>.\<close>

fun sift :: "(edge \<Rightarrow> bool) \<Rightarrow> (edge \<Rightarrow> bool) \<Rightarrow> edge list \<Rightarrow> edge list \<Rightarrow> bool"
  where
    "sift K D [] ks \<longleftrightarrow> True"
  | "sift K D (e # es) [] \<longleftrightarrow> D e \<and> sift K D es []"
  | "sift K D (e # es) (k # ks) \<longleftrightarrow>
      (if e = k then K e \<and> sift K D es ks else D e \<and> sift K D es (k # ks))"

definition sift_next where
  "sift_next same K D e es k ks \<longleftrightarrow>
    (if same then K e \<and> sift K D es ks else D e \<and> sift K D es (k # ks))"

lemma sift_unfold:
  "sift K D [] ks \<longleftrightarrow> True"
  "sift K D (e # es) [] \<longleftrightarrow> D e \<and> sift K D es []"
  "sift K D (e # es) (k # ks) \<longleftrightarrow> sift_next (e = k) K D e es k ks"
  "sift_next True K D e es k ks \<longleftrightarrow> K e \<and> sift K D es ks"
  "sift_next False K D e es k ks \<longleftrightarrow> D e \<and> sift K D es (k # ks)"
  by (simp_all add: sift_next_def)

lemma siftD: "sift K D Es Es' \<Longrightarrow> e \<in> set Es \<Longrightarrow> e \<in> set Es' \<and> K e \<or> D e"
  by (induction K D Es Es' rule: sift.induct) (auto split: if_splits)

subsection \<open>Rankings\<close>

text \<open>The general rule: a rank in a well-founded order never rises, and falls on each edge that is
  given up.\<close>

theorem lingers_wf:
  fixes rank :: "counters \<Rightarrow> 's \<Rightarrow> 'r"
  assumes "lingers F X G R I A Es" "wf W"
    and edges: "\<And>e pc s pc' s'. e \<in> set Es \<Longrightarrow> I pc s \<Longrightarrow> A pc s \<Longrightarrow> takes G e pc s pc' s' \<Longrightarrow>
      A pc' s' \<Longrightarrow> (rank pc' s', rank pc s) \<in> W \<or> e \<in> set Es' \<and> rank pc' s' = rank pc s"
    and env: "\<And>pc s s'. I pc s \<Longrightarrow> A pc s \<Longrightarrow> (s, s') \<in> R \<Longrightarrow> A pc s' \<Longrightarrow>
      (rank pc s', rank pc s) \<in> W \<or> rank pc s' = rank pc s"
  shows "lingers F X G R I A Es'"
  using assms(1)
proof (rule lingers_narrow)
  fix pcs ss ls n
  assume path: "is_path G R pcs ss ls" and inv: "\<forall>i. I (pcs i) (ss i)"
    and tail: "tail pcs ss ls A Es n"
  define r where "r i = rank (pcs i) (ss i)" for i
  have step: "(r (Suc i), r i) \<in> W \<or> r (Suc i) = r i \<and> (\<forall>e. ls i = Some e \<longrightarrow> e \<in> set Es')"
    if "n \<le> i" for i
  proof -
    from tail that have A: "A (pcs i) (ss i)" "A (pcs (Suc i)) (ss (Suc i))"
      and "\<forall>e. ls i = Some e \<longrightarrow> e \<in> set Es"
      by (simp_all add: tail_def)
    with inv path_rests[OF path, of i] env[OF _ A(1), of "ss (Suc i)"]
      edges[OF _ _ A(1) path_takes[OF path] A(2)]
    show ?thesis by (cases "ls i") (auto simp: r_def)
  qed
  obtain z where "z \<in> r ` {n..}" "\<And>y. (y, z) \<in> W \<Longrightarrow> y \<notin> r ` {n..}"
    by (rule wfE_min[OF assms(2), of "r n" "r ` {n..}"]) auto
  then obtain m where m: "n \<le> m" "\<forall>j \<ge> n. (r j, r m) \<notin> W" by fastforce
  have same: "r j = r m" if "m \<le> j" for j
    using that by (induction rule: dec_induct) (use step m in \<open>metis le_SucI le_trans\<close>)+
  have "\<forall>e. ls j = Some e \<longrightarrow> e \<in> set Es'" if "m \<le> j" for j
    using step[of j] same[OF that] m that by (metis le_SucI le_trans)
  with tail m(1) have "tail pcs ss ls A Es' m" by (simp add: tail_def)
  then show "\<exists>m. tail pcs ss ls A Es' m" ..
qed

theorem lingers_rank:
  fixes rank :: "counters \<Rightarrow> 's \<Rightarrow> int"
  assumes "lingers F X G R I A Es"
    and vc: "\<And>pc s s'. I pc s \<longrightarrow> A pc s \<longrightarrow>
      sift (\<lambda>e. wp G e (\<lambda>pc' s'. A pc' s' \<longrightarrow> rank pc' s' \<le> rank pc s) pc s)
        (\<lambda>e. wp G e (\<lambda>pc' s'. A pc' s' \<longrightarrow> rank pc' s' < rank pc s \<and> 0 \<le> rank pc s) pc s) Es Es' \<and>
      disturbed R s s' (\<lambda>s'. A pc s' \<longrightarrow> rank pc s' \<le> rank pc s)"
  shows "lingers F X G R I A Es'"
proof (rule lingers_wf[OF assms(1) wf_less, where rank = "\<lambda>pc s. nat (rank pc s + 1)"], goal_cases)
  case (1 e pc s pc' s')
  with vc[of pc s s] have "e \<in> set Es' \<and> rank pc' s' \<le> rank pc s \<or>
      rank pc' s' < rank pc s \<and> 0 \<le> rank pc s"
    by (auto dest!: siftD[of _ _ _ _ e] wpD)
  then show ?case by auto
next
  case (2 pc s s')
  with vc[of pc s s'] show ?case by (auto simp: disturbed_def)
qed

lemma wf_no_pairs: "wf {}"
  by (simp add: wf_def)

text \<open>Edges that cannot be taken within \<open>A\<close>.\<close>

theorem lingers_drop:
  assumes "lingers F X G R I A Es"
    and vc: "\<And>pc s. I pc s \<longrightarrow> A pc s \<longrightarrow>
      sift (\<lambda>e. True) (\<lambda>e. wp G e (\<lambda>pc' s'. \<not> A pc' s') pc s) Es Es'"
  shows "lingers F X G R I A Es'"
proof (rule lingers_wf[OF assms(1) wf_no_pairs, where rank = "\<lambda>_ _. ()"], goal_cases)
  case (1 e pc s pc' s')
  with vc[of pc s] show ?case by (auto dest!: siftD[of _ _ _ _ e] wpD)
qed simp

text \<open>Edges of the thread \<open>t\<close> that lie on no cycle, shown by a rank for each of its locations.\<close>

primrec descends :: "'s graph \<Rightarrow> thread \<Rightarrow> (int \<Rightarrow> nat) \<Rightarrow> bool \<Rightarrow> edge \<Rightarrow> bool"
  where "descends G t rank kept (Edge u l b) \<longleftrightarrow>
    (if u = t then rank (target (G u l) b) < rank l \<or> kept \<and> rank (target (G u l) b) = rank l
     else kept \<and> \<not> within t u)"

theorem lingers_control:
  assumes "lingers F X G R I A Es"
    and "sift (descends G t rank True) (descends G t rank False) Es Es'"
  shows "lingers F X G R I A Es'"
proof (rule lingers_wf[OF assms(1) wf_less, where rank = "\<lambda>pc _. rank (pc t)"], goal_cases)
  case (1 e pc s pc' s')
  with siftD[OF assms(2), of e] show ?case by (cases e) (auto simp: goto_def split: if_splits)
qed simp

subsection \<open>Stable facts\<close>

lemma tail_preserves:
  assumes path: "is_path G R pcs ss ls" and inv: "\<forall>i. I (pcs i) (ss i)"
    and tail: "tail pcs ss ls A Es n" and start: "n \<le> m" "S (pcs m) (ss m)"
    and vc: "\<And>pc s s'. I pc s \<longrightarrow> A pc s \<longrightarrow> S pc s \<longrightarrow>
      list_all (\<lambda>e. wp G e (\<lambda>pc' s'. A pc' s' \<longrightarrow> S pc' s') pc s) Es \<and>
      disturbed R s s' (\<lambda>s'. A pc s' \<longrightarrow> S pc s')"
    and "m \<le> j"
  shows "S (pcs j) (ss j)"
  using \<open>m \<le> j\<close>
proof (induction rule: dec_induct)
  case (step j)
  with tailD[OF tail] start have "A (pcs j) (ss j)" "A (pcs (Suc j)) (ss (Suc j))"
    and "\<forall>e. ls j = Some e \<longrightarrow> e \<in> set Es"
    by (meson le_SucI le_trans)+
  with vc[of "pcs j" "ss j" "ss (Suc j)"] inv step(3) path_rests[OF path, of j]
    wpD[OF _ path_takes[OF path, of j], of _ "\<lambda>pc' s'. A pc' s' \<longrightarrow> S pc' s'"]
  show ?case by (cases "ls j") (auto simp: list_all_iff disturbed_def)
qed (rule start)

theorem lingers_split:
  assumes "lingers F X G R I A Es"
    and stable: "\<And>pc s s'. I pc s \<longrightarrow> A pc s \<longrightarrow> S pc s \<longrightarrow>
      list_all (\<lambda>e. wp G e (\<lambda>pc' s'. A pc' s' \<longrightarrow> S pc' s') pc s) Es \<and>
      disturbed R s s' (\<lambda>s'. A pc s' \<longrightarrow> S pc s')"
    and cases: "\<And>pc s. A pc s \<longrightarrow> (S pc s \<longrightarrow> B pc s) \<and> (\<not> S pc s \<longrightarrow> C pc s)"
  shows "lingers F X G R I B Es \<or> lingers F X G R I C Es"
proof -
  from assms(1) obtain pcs ss ls n where path: "is_path G R pcs ss ls" "unsettled F X G pcs ss ls"
    and inv: "\<forall>i. I (pcs i) (ss i)" and tail: "tail pcs ss ls A Es n"
    unfolding lingers_def by blast
  have "(\<exists>m. tail pcs ss ls B Es m) \<or> tail pcs ss ls C Es n"
  proof (cases "\<exists>m \<ge> n. S (pcs m) (ss m)")
    case True
    then obtain m where m: "n \<le> m" "S (pcs m) (ss m)" by blast
    with tail_preserves[where S = S, OF path(1) inv tail m stable] cases
    have "tail pcs ss ls B Es m" by (intro tail_later[OF tail]) simp_all
    then show ?thesis by blast
  qed (use tail cases in \<open>auto simp: tail_def\<close>)
  with path inv show ?thesis unfolding lingers_def by blast
qed

theorem lingers_weaken:
  assumes "lingers F X G R I A Es" "set Es \<subseteq> set Es'" "\<And>pc s. A pc s \<longrightarrow> A' pc s"
  shows "lingers F X G R I A' Es'"
  using assms(1) by (rule lingers_narrow) (use assms(2,3) in \<open>unfold tail_def, blast\<close>)

theorem lingers_empty:
  assumes "lingers F X G R I A Es" "\<And>pc s. I pc s \<longrightarrow> \<not> A pc s"
  shows False
  using assms unfolding lingers_def tail_def by blast

theorem lingers_settled:
  assumes "lingers F X G R I A Es" "\<And>pc s. I pc s \<longrightarrow> A pc s \<longrightarrow> s \<in> X"
  shows False
  using assms unfolding lingers_def unsettled_def tail_def by blast

subsection \<open>Helpful locations\<close>

primrec leaves :: "thread \<Rightarrow> int \<Rightarrow> edge \<Rightarrow> bool"
  where "leaves t l (Edge u m _) \<longleftrightarrow> u = t \<and> m = l"

fun unguarded :: "'s node option \<Rightarrow> bool"
  where
    "unguarded (Some (Act C _ _)) \<longleftrightarrow> C = UNIV"
  | "unguarded (Some (Test _ _ _)) \<longleftrightarrow> True"
  | "unguarded _ \<longleftrightarrow> False"

lemma tail_not_due:
  assumes "fair_path F G pcs ss ls" "tail pcs ss ls A Es n" "\<not> list_ex (leaves t l) Es"
  shows "\<not> due F (\<lambda>j. movable G t l (pcs j) (ss j))"
  using assms unfolding fair_path_def tail_def list_ex_iff by (meson leaves.simps)

lemma tail_immovable:
  assumes path: "is_path G R pcs ss ls" and fair: "fair_path F G pcs ss ls"
    and tail: "tail pcs ss ls A Es n" and none: "\<not> list_ex (leaves t l) Es"
    and F: "F = Strong \<or> F = Weak \<and> unguarded (G t l)"
  shows "\<forall>\<^sub>F j in sequentially. \<not> movable G t l (pcs j) (ss j)"
  using F
proof
  assume F: "F = Weak \<and> unguarded (G t l)"
  have "\<not> movable G t l (pcs m) (ss m)" if "n \<le> m" for m
  proof
    assume start: "movable G t l (pcs m) (ss m)"
    from tail none that have "\<forall>j \<ge> m. \<forall>b. ls j \<noteq> Some (Edge t l b)"
      unfolding tail_def list_ex_iff by (meson le_trans leaves.simps)
    with path_stays[OF path start] F have "\<forall>j \<ge> m. movable G t l (pcs j) (ss j)"
      by (cases "G t l" rule: unguarded.cases) (auto simp: movable_def)
    with tail_not_due[OF fair tail none] F show False by auto
  qed
  then show ?thesis unfolding eventually_sequentially by blast
qed (use tail_not_due[OF fair tail none] in \<open>auto simp: eventually_sequentially\<close>)

text \<open>A thread cannot keep being able to leave a location that it never leaves.\<close>

theorem lingers_fair:
  assumes "lingers (Fair F) X G R I A Es"
    and unserved: "list_all (\<lambda>(t, l). \<not> list_ex (leaves t l) Es \<and>
      (F = Strong \<or> F = Weak \<and> unguarded (G t l))) Ls"
    and vc: "\<And>pc s. A pc s \<longrightarrow> list_all (\<lambda>(t, l). \<not> movable G t l pc s) Ls \<longrightarrow> A' pc s"
  shows "lingers (Fair F) X G R I A' Es"
  using assms(1)
proof (rule lingers_narrow)
  fix pcs ss ls n
  assume "is_path G R pcs ss ls" "unsettled (Fair F) X G pcs ss ls"
    and tail: "tail pcs ss ls A Es n"
  then have path: "is_path G R pcs ss ls" "fair_path F G pcs ss ls" by (simp_all add: unsettled_def)
  have "\<forall>\<^sub>F j in sequentially. \<forall>x \<in> set Ls. \<not> movable G (fst x) (snd x) (pcs j) (ss j)"
    using unserved tail_immovable[OF path tail]
    by (intro eventually_ball_finite) (auto simp: list_all_iff)
  then obtain m where "\<forall>j \<ge> m. list_all (\<lambda>(t, l). \<not> movable G t l (pcs j) (ss j)) Ls"
    by (auto simp: eventually_sequentially list_all_iff case_prod_beta)
  with vc have "tail pcs ss ls A' Es (max m n)" by (intro tail_later[OF tail]) simp_all
  then show "\<exists>m. tail pcs ss ls A' Es m" ..
qed

theorem lingers_helpful:
  assumes "lingers (Fair Weak) X G R I A Es" "\<not> list_ex (leaves t l) Es"
    and vc: "\<And>pc s. I pc s \<longrightarrow> A pc s \<longrightarrow> movable G t l pc s"
  shows False
proof -
  from assms(1) obtain pcs ss ls n where fair: "fair_path Weak G pcs ss ls"
    and "\<forall>i. I (pcs i) (ss i)" and tail: "tail pcs ss ls A Es n"
    unfolding lingers_def unsettled_def scheduled_path.simps by blast
  with vc have "\<forall>j \<ge> n. movable G t l (pcs j) (ss j)" by (simp add: tail_def)
  with tail_not_due[OF fair tail assms(2)] show False by auto
qed

text \<open>The program cannot stand still while some edge is enabled.\<close>

theorem lingers_stalled:
  assumes "lingers Minimal X G R I A []"
    and vc: "\<And>pc s. I pc s \<longrightarrow> A pc s \<longrightarrow> list_ex (\<lambda>e. enabled G e pc s) Es"
  shows False
proof -
  from assms(1) obtain pcs ss ls n where fair: "scheduled_path Minimal G pcs ss ls"
    and "\<forall>i. I (pcs i) (ss i)" and tail: "tail pcs ss ls A [] n"
    unfolding lingers_def unsettled_def by blast
  with vc have "\<forall>j \<ge> n. \<exists>e. enabled G e (pcs j) (ss j)" unfolding tail_def list_ex_iff by blast
  with fair obtain j e where "n \<le> j" "ls j = Some e" unfolding scheduled_path.simps by blast
  from tailD(2)[OF tail this] show False by simp
qed

subsection \<open>The claims\<close>

context location_invariant
begin

lemma path_tail:
  assumes "is_path G R pcs ss ls" "\<forall>i \<ge> n. A (pcs i) (ss i)"
  shows "tail pcs ss ls A Es n"
  using assms(2) charted takes_enabled[OF path_takes[OF assms(1)]]
  unfolding tail_def charted_def lists_edges_def by blast

theorem terminates_rule:
  assumes closed: "\<And>s0. \<not> lingers F {} G R (I s0) (A s0) Es"
    and vc: "\<And>s0 pc s. pc Root \<noteq> exit \<longrightarrow> A s0 pc s"
  shows "terminates F \<rho> R P p"
  unfolding terminates_def
proof (intro ballI, erule fair_run_path, rule ccontr, goal_cases)
  case (1 sq pcs ls)
  with vc have "tail pcs (\<lambda>i. state_of (sq i)) ls (A (state_of (sq 0))) Es 0"
    by (intro path_tail) auto
  with 1 closed show False unfolding lingers_def unsettled_empty by blast
qed

theorem stabilises_rule:
  assumes closed: "\<And>s0. \<not> lingers F Q G R (I s0) (A s0) Es"
    and vc: "\<And>s0 pc s. I s0 pc s \<longrightarrow> A s0 pc s"
  shows "stabilises F \<rho> R P p Q"
  unfolding stabilises_def
proof (intro ballI, erule fair_run_path, rule ccontr, goal_cases)
  case (1 sq pcs ls)
  with vc have "tail pcs (\<lambda>i. state_of (sq i)) ls (A (state_of (sq 0))) Es 0"
    by (intro path_tail) auto
  moreover from 1 have "unsettled F Q G pcs (\<lambda>i. state_of (sq i)) ls" by (simp add: unsettled_def)
  ultimately show False using 1(2,4) closed unfolding lingers_def by blast
qed

text \<open>\<open>A\<close> holds from the moment at which \<open>Q\<close> is owed, for as long as \<open>Q\<close> does not come.\<close>

lemma owed_comes:
  assumes closed: "\<not> lingers F {} G R (I s0) A Es"
    and path: "is_path G R pcs ss ls" "scheduled_path F G pcs ss ls" "\<And>i. I s0 (pcs i) (ss i)"
    and start: "ss n \<notin> Q \<Longrightarrow> A (pcs n) (ss n)"
    and vc: "\<And>pc s s'. I s0 pc s \<longrightarrow> s \<notin> Q \<longrightarrow> A pc s \<longrightarrow>
      list_all (\<lambda>e. wp G e (\<lambda>pc' s'. s' \<notin> Q \<longrightarrow> A pc' s') pc s) Es \<and>
      disturbed R s s' (\<lambda>s'. s' \<notin> Q \<longrightarrow> A pc s')"
  shows "\<exists>j \<ge> n. ss j \<in> Q"
proof (rule ccontr)
  assume never: "\<not> ?thesis"
  then have "tail pcs ss ls (\<lambda>_ s. s \<notin> Q) Es n" by (intro path_tail path) auto
  from tail_preserves[where I = "I s0" and S = A, OF path(1) _ this order_refl _ vc] path(3) start never
  have "tail pcs ss ls A Es n" by (intro path_tail path) auto
  with closed path show False unfolding lingers_def unsettled_empty by blast
qed

theorem reaches_rule:
  assumes closed: "\<And>s0. \<not> lingers F {} G R (I s0) (A s0) Es"
    and start: "\<And>s. s \<in> P \<longrightarrow> s \<notin> Q \<longrightarrow> A s (\<lambda>_. 0) s"
    and vc: "\<And>s0 pc s s'. I s0 pc s \<longrightarrow> s \<notin> Q \<longrightarrow> A s0 pc s \<longrightarrow>
      list_all (\<lambda>e. wp G e (\<lambda>pc' s'. s' \<notin> Q \<longrightarrow> A s0 pc' s') pc s) Es \<and>
      disturbed R s s' (\<lambda>s'. s' \<notin> Q \<longrightarrow> A s0 pc s')"
  shows "reaches F \<rho> R P p Q"
  unfolding reaches_def
proof (intro ballI, frule fair_run_path, goal_cases)
  case (1 sq pcs ls)
  with start have "\<exists>j \<ge> 0. state_of (sq j) \<in> Q"
    by (intro owed_comes[OF closed 1(3-5) _ vc]) (auto simp: Input_inf_def)
  then show "\<exists>i. state_of (sq i) \<in> Q" by blast
qed

theorem leads_to_rule:
  assumes closed: "\<And>s0. \<not> lingers F {} G R (I s0) (A s0) Es"
    and start: "\<And>s0 pc s. I s0 pc s \<longrightarrow> s \<in> B \<longrightarrow> s \<notin> Q \<longrightarrow> A s0 pc s"
    and vc: "\<And>s0 pc s s'. I s0 pc s \<longrightarrow> s \<notin> Q \<longrightarrow> A s0 pc s \<longrightarrow>
      list_all (\<lambda>e. wp G e (\<lambda>pc' s'. s' \<notin> Q \<longrightarrow> A s0 pc' s') pc s) Es \<and>
      disturbed R s s' (\<lambda>s'. s' \<notin> Q \<longrightarrow> A s0 pc s')"
  shows "leads_to F \<rho> R P p B Q"
  unfolding leads_to_def
proof (intro ballI allI impI, erule fair_run_path, goal_cases)
  case (1 sq i pcs ls)
  with start show ?case by (intro owed_comes[OF closed 1(3-5) _ vc]) blast
qed

end

end
