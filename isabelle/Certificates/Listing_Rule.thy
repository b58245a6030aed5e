section \<open>Proofs that list the reachable states\<close>

theory Listing_Rule
  imports Ranking_Rule
begin

text \<open>A view gives the values of the cells and counters as a tree, their key. The method \<open>listing\<close>
  finds the reachable keys, and applies the rules of this theory to each. It is never told the
  keys, and no theorem that it returns mentions them.\<close>

datatype (plugins only:) key = Key_Blank | Key_Int int | Key_Bool bool | Key_Pair key key

text \<open>A cell is left out while its thread is at a location where its value cannot matter.\<close>

definition key_unless :: "int list \<Rightarrow> int \<Rightarrow> key \<Rightarrow> key"
  where "key_unless ls l k = (if l \<in> set ls then Key_Blank else k)"

type_synonym 's view = "'s \<Rightarrow> counters \<Rightarrow> 's \<Rightarrow> key"
type_synonym 's demand = "'s \<Rightarrow> 's assertion"

definition holds :: "'s view \<Rightarrow> 's demand \<Rightarrow> key \<Rightarrow> bool"
  where "holds V \<Phi> k \<longleftrightarrow> (\<forall>s0 pc s. V s0 pc s = k \<longrightarrow> \<Phi> s0 pc s)"

definition seen :: "'s view \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> 's demand"
  where "seen V N s0 pc s \<longleftrightarrow> N (V s0 pc s)"

subsection \<open>Sets of keys\<close>

definition every :: "(key \<Rightarrow> bool) \<Rightarrow> key set \<Rightarrow> bool"
  where "every N C \<longleftrightarrow> (\<forall>k \<in> C. N k)"

definition inside :: "key set \<Rightarrow> key \<Rightarrow> bool"
  where "inside C k \<longleftrightarrow> k \<in> C"

definition near :: "key set \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> key \<Rightarrow> bool"
  where "near C N k \<longleftrightarrow> k \<in> C \<or> N k"

lemma key_set_rules:
  shows every_single: "N k \<Longrightarrow> every N {k}"
    and every_union: "every N C \<Longrightarrow> every N D \<Longrightarrow> every N (C \<union> D)"
    and every_only: "every N {k} \<Longrightarrow> N k"
    and every_left: "every N (C \<union> D) \<Longrightarrow> every N C"
    and every_right: "every N (C \<union> D) \<Longrightarrow> every N D"
    and every_inside: "every (inside C) C"
    and every_near: "every (near C N) C"
    and near_outside: "N k \<Longrightarrow> near C N k"
  by (auto simp: every_def inside_def near_def)

subsection \<open>The steps from a key\<close>

text \<open>Each step of the thread \<open>t\<close> passes the check \<open>K\<close>, and leads to a key in \<open>N\<close>.\<close>

definition moves ::
    "'s graph \<Rightarrow> 's view \<Rightarrow> (edge \<Rightarrow> 's demand) \<Rightarrow> thread \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> key \<Rightarrow> bool"
  where "moves G V K t N k \<longleftrightarrow> (\<forall>s0 pc s l b. V s0 pc s = k \<longrightarrow> enabled G (Edge t l b) pc s \<longrightarrow>
    K (Edge t l b) s0 pc s \<and> wp G (Edge t l b) (seen V N s0) pc s)"

definition all_move :: "'s graph \<Rightarrow> 's view \<Rightarrow> (edge \<Rightarrow> 's demand) \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> key \<Rightarrow> bool"
  where "all_move G V K N k \<longleftrightarrow> (\<forall>t. moves G V K t N k)"

definition disturbs :: "'s rel \<Rightarrow> 's view \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> key \<Rightarrow> bool"
  where "disturbs R V N k \<longleftrightarrow>
    (\<forall>s0 pc s s'. V s0 pc s = k \<longrightarrow> (s, s') \<in> R \<longrightarrow> s' = s \<or> N (V s0 pc s'))"

definition leads_into ::
    "'s graph \<Rightarrow> 's rel \<Rightarrow> 's view \<Rightarrow> (edge \<Rightarrow> 's demand) \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> key \<Rightarrow> bool"
  where "leads_into G R V K N k \<longleftrightarrow> all_move G V K N k \<and> disturbs R V N k"

definition at_start :: "'s set \<Rightarrow> 's demand \<Rightarrow> bool"
  where "at_start P \<Phi> \<longleftrightarrow> (\<forall>s \<in> P. \<Phi> s (\<lambda>_. 0) s)"

definition able :: "'s graph \<Rightarrow> thread \<Rightarrow> 's demand"
  where "able G t s0 pc s \<longleftrightarrow> (\<exists>l. movable G t l pc s)"

definition lively :: "'s graph \<Rightarrow> 's demand"
  where "lively G s0 pc s \<longleftrightarrow> (\<exists>e. enabled G e pc s)"

definition unstuck :: "'s graph \<Rightarrow> int \<Rightarrow> 's demand"
  where "unstuck G exit s0 pc s \<longleftrightarrow> pc Root = exit \<or> lively G s0 pc s"

definition whenever :: "'s demand \<Rightarrow> 's demand \<Rightarrow> 's demand"
  where "whenever B \<Phi> s0 pc s \<longleftrightarrow> (B s0 pc s \<longrightarrow> \<Phi> s0 pc s)"

text \<open>A certificate names the threads, and says what it needs of the start states and of the
  environment's steps.\<close>

definition has_threads :: "'s graph \<Rightarrow> thread list \<Rightarrow> bool"
  where "has_threads G ts \<longleftrightarrow> (\<forall>t l. t \<notin> set ts \<longrightarrow> G t l = None)"

definition starts_within :: "'s set \<Rightarrow> ('s \<Rightarrow> bool) \<Rightarrow> bool"
  where "starts_within P E \<longleftrightarrow> (\<forall>s \<in> P. E s)"

definition disturbs_within :: "'s rel \<Rightarrow> ('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> bool"
  where "disturbs_within R E \<longleftrightarrow> (\<forall>s s'. (s, s') \<in> R \<longrightarrow> s = s' \<or> E s s')"

lemma has_threadsI: "map fst T = ts \<Longrightarrow> has_threads (graph_of T) ts"
  by (auto simp: has_threads_def graph_of_def map_of_eq_None_iff[THEN iffD2])

lemma starts_withinI: "(\<And>s. s \<in> P \<longrightarrow> E s) \<Longrightarrow> starts_within P E"
  by (simp add: starts_within_def)

lemma disturbs_withinI: "(\<And>s s'. disturbed R s s' (\<lambda>u. s = u \<or> E s u)) \<Longrightarrow> disturbs_within R E"
  by (simp add: disturbs_within_def disturbed_def)

text \<open>The last premise of each rule below is an obligation, which the method evaluates. All have the
  same form.\<close>

lemma moves_from:
  assumes "\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> pc t = l \<and>
    K (Edge t l True) s0 pc s \<and> K (Edge t l False) s0 pc s \<and>
    wp G (Edge t l True) (seen V N s0) pc s \<and> wp G (Edge t l False) (seen V N s0) pc s"
  shows "moves (G :: 's graph) V K t N k"
  unfolding moves_def
proof (intro allI impI)
  fix s0 pc s m b assume key: "V s0 pc s = k" and "enabled G (Edge t m b) pc s"
  then have "m = l" using assms[OF key] by simp
  with assms[OF key] show "K (Edge t m b) s0 pc s \<and> wp G (Edge t m b) (seen V N s0) pc s"
    by (cases b) (simp_all del: wp.simps)
qed

lemma moves_blocked:
  assumes "\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> pc t = l \<and> \<not> movable G t l pc s"
  shows "moves (G :: 's graph) V K t N k"
  unfolding moves_def
proof (intro allI impI)
  fix s0 pc s m b assume key: "V s0 pc s = k" and enabled: "enabled G (Edge t m b) pc s"
  then have "m = l" using assms[OF key] by simp
  with assms[OF key] enabled show "K (Edge t m b) s0 pc s \<and> wp G (Edge t m b) (seen V N s0) pc s"
    unfolding movable_iff by blast
qed

lemma moves_idle:
  "(\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> \<not> live G pc t) \<Longrightarrow> moves (G :: 's graph) V K t N k"
  by (auto simp: moves_def)

lemma disturbsI:
  assumes "disturbs_within R E" "\<And>s0 pc s s'. V s0 pc s = k \<Longrightarrow> E s s' \<longrightarrow> seen V N s0 pc s'"
  shows "disturbs R V N k"
  using assms unfolding disturbs_def disturbs_within_def seen_def by blast

lemma startsI:
  assumes "starts_within P E"
    and "\<And>(s0 :: 's) (pc :: counters) (s :: 's) s'. (k :: key) = k \<Longrightarrow> E s' \<longrightarrow> seen V N s' (\<lambda>_. 0) s'"
  shows "at_start (P :: 's set) (seen V N)"
  using assms unfolding at_start_def starts_within_def by blast

lemma holdsI: "(\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> \<Phi> s0 pc s) \<Longrightarrow> holds (V :: 's view) \<Phi> k"
  by (simp add: holds_def)

lemma ableI:
  "(\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> movable G t l pc s) \<Longrightarrow> holds (V :: 's view) (able G t) k"
  unfolding holds_def able_def by blast

lemma unstuck_ended:
  "(\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> pc Root = exit) \<Longrightarrow> holds (V :: 's view) (unstuck G exit) k"
  unfolding holds_def unstuck_def by blast

lemma whenever_not:
  "(\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> \<not> B s0 pc s) \<Longrightarrow> holds (V :: 's view) (whenever B \<Phi>) k"
  unfolding holds_def whenever_def by blast

text \<open>These put the results together.\<close>

lemma all_moveI:
  assumes "has_threads G ts" "list_all (\<lambda>t. moves G V K t N k) ts"
  shows "all_move G V K N k"
  unfolding all_move_def
proof
  fix t
  show "moves G V K t N k"
  proof (cases "t \<in> set ts")
    case False
    with assms(1) show ?thesis by (simp add: has_threads_def moves_def)
  qed (use assms(2) in \<open>simp add: list_all_iff\<close>)
qed

lemma each_thread: "list_all P []" "P t \<Longrightarrow> list_all P ts \<Longrightarrow> list_all P (t # ts)"
  by (simp_all add: list_all_iff)

lemma leads_intoI: "all_move G V K N k \<Longrightarrow> disturbs R V N k \<Longrightarrow> leads_into G R V K N k"
  by (simp add: leads_into_def)

lemma lively_able: "holds V (able G t) k \<Longrightarrow> holds V (lively G) k"
  unfolding holds_def able_def lively_def movable_def by blast

lemma demand_rules:
  shows unstuck_lively: "holds V (lively G) k \<Longrightarrow> holds V (unstuck G exit) k"
    and whenever_so: "holds V \<Phi> k \<Longrightarrow> holds V (whenever B \<Phi>) k"
    and at_start_seen: "at_start P (seen V (holds V \<Phi>)) \<Longrightarrow> at_start P \<Phi>"
  unfolding holds_def unstuck_def whenever_def at_start_def seen_def by blast+

lemma moves_takes:
  assumes "moves G V K t N (V s0 pc s)" "takes G (Edge t l b) pc s pc' s'"
  shows "N (V s0 pc' s')"
proof -
  from assms(1) takes_enabled[OF assms(2)] have "wp G (Edge t l b) (seen V N s0) pc s"
    unfolding moves_def by blast
  from wpD[OF this assms(2)] show ?thesis by (simp add: seen_def)
qed

subsection \<open>Safety\<close>

definition reached :: "'s graph \<Rightarrow> edge list \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's demand"
  where "reached G Es R P s0 pc s \<longleftrightarrow> (\<forall>I. inductive_for G Es R P I \<longrightarrow> I s0 pc s)"

definition at_states :: "'s graph \<Rightarrow> edge list \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's demand \<Rightarrow> bool"
  where "at_states G Es R P \<Phi> \<longleftrightarrow> (\<forall>s0 pc s. reached G Es R P s0 pc s \<longrightarrow> \<Phi> s0 pc s)"

definition at_edges :: "'s graph \<Rightarrow> edge list \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> (edge \<Rightarrow> 's demand) \<Rightarrow> bool"
  where "at_edges G Es R P K \<longleftrightarrow>
    (\<forall>e s0 pc s. reached G Es R P s0 pc s \<longrightarrow> enabled G e pc s \<longrightarrow> K e s0 pc s)"

lemma wp_enabled: "(enabled G e pc s \<Longrightarrow> wp G e Q pc s) \<Longrightarrow> wp G e Q pc s"
  by (cases e) (auto simp del: enabled.simps)

lemma all_moveD:
  assumes "all_move G V K N (V s0 pc s)" "enabled G e pc s"
  shows "K e s0 pc s \<and> wp G e (seen V N s0) pc s"
  using assms unfolding all_move_def moves_def by (cases e) blast

theorem keys_cover:
  assumes start: "at_start P (seen V (inside C))"
    and closed: "every (leads_into G R V K (inside C)) C"
  shows "at_states G Es R P (seen V (inside C))"
proof -
  have kept: "inductive_for G Es R P (seen V (inside C))"
  proof (rule inductive_forI; intro impI conjI)
    show "seen V (inside C) s (\<lambda>_. 0) s" if "s \<in> P" for s
      using start that by (simp add: at_start_def)
    fix s0 pc s s' assume here: "seen V (inside C) s0 pc s"
    with closed have moves: "all_move G V K (inside C) (V s0 pc s)"
      and disturbs: "disturbs R V (inside C) (V s0 pc s)"
      by (simp_all add: every_def seen_def inside_def leads_into_def)
    have "wp G e (seen V (inside C) s0) pc s" for e
      by (rule wp_enabled) (erule all_moveD[where V = V, OF moves, THEN conjunct2])
    then show "list_all (\<lambda>e. wp G e (seen V (inside C) s0) pc s) Es" by (simp add: list_all_iff)
    from here disturbs show "disturbed R s s' (seen V (inside C) s0 pc)"
      unfolding disturbed_def disturbs_def seen_def by blast
  qed
  show ?thesis unfolding at_states_def reached_def
    by (intro allI impI) (drule spec[of _ "seen V (inside C)"], simp add: kept)
qed

theorem at_statesI:
  "at_states G Es R P (seen V (inside C)) \<Longrightarrow> every (holds V \<Phi>) C \<Longrightarrow> at_states G Es R P \<Phi>"
  unfolding at_states_def every_def holds_def seen_def inside_def by blast

theorem at_edgesI:
  assumes "at_states G Es R P (seen V (inside C))" "every (leads_into G R V K (inside C)) C"
  shows "at_edges G Es R P K"
  unfolding at_edges_def
proof (intro allI impI)
  fix e s0 pc s assume "reached G Es R P s0 pc s" and enabled: "enabled G e pc s"
  with assms(1) have "V s0 pc s \<in> C" by (simp add: at_states_def seen_def inside_def)
  with assms(2) have "all_move G V K (inside C) (V s0 pc s)" by (simp add: every_def leads_into_def)
  from all_moveD[where V = V, OF this enabled] show "K e s0 pc s" ..
qed

subsection \<open>Liveness\<close>

text \<open>From the time \<open>n\<close> on, a fair path never meets \<open>Q\<close>, and the threads \<open>ts\<close> cannot move. It leaves
  \<open>X\<close> again and again. A state is \<open>helped\<close> if no such path goes through it. This is shown for one
  strongly connected component of the keys after another, from the last to the first. So the order
  of the proof takes the place of a rank.\<close>

definition evades :: "scheduling \<Rightarrow> 's graph \<Rightarrow> 's rel \<Rightarrow> 's demand \<Rightarrow> 's demand \<Rightarrow> thread list \<Rightarrow>
    's \<Rightarrow> (nat \<Rightarrow> counters) \<Rightarrow> (nat \<Rightarrow> 's) \<Rightarrow> (nat \<Rightarrow> edge option) \<Rightarrow> nat \<Rightarrow> bool"
  where "evades F G R Q X ts s0 pcs ss ls n \<longleftrightarrow>
    is_path G R pcs ss ls \<and> scheduled_path F G pcs ss ls \<and>
    (\<forall>m. \<exists>j \<ge> m. \<not> X s0 (pcs j) (ss j)) \<and>
    (\<forall>j \<ge> n. \<not> Q s0 (pcs j) (ss j) \<and> (\<forall>t \<in> set ts. \<not> able G t s0 (pcs j) (ss j)))"

definition helped ::
    "scheduling \<Rightarrow> 's graph \<Rightarrow> 's rel \<Rightarrow> 's demand \<Rightarrow> 's demand \<Rightarrow> thread list \<Rightarrow> 's demand"
  where "helped F G R Q X ts s0 pc s \<longleftrightarrow>
    (\<forall>pcs ss ls n. pcs n = pc \<longrightarrow> ss n = s \<longrightarrow> \<not> evades F G R Q X ts s0 pcs ss ls n)"

lemma helped_rules:
  shows helped_answered: "holds V Q k \<Longrightarrow> holds V (helped F G R Q X ts) k"
    and helped_able: "holds V (able G t) k \<Longrightarrow> holds V (helped F G R Q X (t # ts)) k"
    and helped_still: "holds V (helped F G R Q X ts) k \<Longrightarrow> holds V (helped F G R Q X (t # ts)) k"
  unfolding holds_def helped_def evades_def list.set ball_simps by blast+

lemma helpedD:
  assumes "evades F G R Q X ts s0 pcs ss ls n" "n \<le> j"
  shows "\<not> holds V (helped F G R Q X ts) (V s0 (pcs j) (ss j))"
proof -
  from assms have "evades F G R Q X ts s0 pcs ss ls j" by (simp add: evades_def)
  then show ?thesis unfolding holds_def helped_def by blast
qed

lemma component_helped:
  assumes closed: "every (leads_into G R V K (near C (holds V (helped F G R Q X ts)))) C"
    and absurd: "\<And>s0 pcs ss ls n. evades F G R Q X ts s0 pcs ss ls n \<Longrightarrow>
      \<forall>j \<ge> n. V s0 (pcs j) (ss j) \<in> C \<Longrightarrow> False"
  shows "every (holds V (helped F G R Q X ts)) C"
proof -
  let ?N = "near C (holds V (helped F G R Q X ts))"
  have "V s0 (pcs j) (ss j) \<in> C"
    if "n \<le> j" and evades: "evades F G R Q X ts s0 pcs ss ls n" and "V s0 (pcs n) (ss n) \<in> C"
    for s0 pcs ss ls n j
    using \<open>n \<le> j\<close>
  proof (induction rule: dec_induct)
    case (step j)
    from evades have path: "is_path G R pcs ss ls" by (simp add: evades_def)
    from closed step have moves: "\<And>t. moves G V K t ?N (V s0 (pcs j) (ss j))"
      and disturbs: "disturbs R V ?N (V s0 (pcs j) (ss j))"
      by (simp_all add: every_def leads_into_def all_move_def)
    have "?N (V s0 (pcs (Suc j)) (ss (Suc j)))"
    proof (cases "ls j")
      case None
      from step have "?N (V s0 (pcs j) (ss j))" by (simp add: near_def)
      with path_rests[OF path None] disturbs show ?thesis unfolding disturbs_def by metis
    next
      case (Some e)
      obtain t l b where "e = Edge t l b" by (cases e)
      from moves_takes[where V = V, OF moves path_takes[OF path Some, unfolded this]] show ?thesis .
    qed
    with helpedD[OF evades, of "Suc j" V] step show ?case by (simp add: near_def)
  qed fact
  with absurd show ?thesis unfolding every_def holds_def helped_def by metis
qed

lemma stays_put:
  assumes leaves: "every (moves G V K t (holds V (helped F G R Q X ts))) C"
    and evades: "evades F G R Q X ts s0 pcs ss ls n" and "\<forall>j \<ge> n. V s0 (pcs j) (ss j) \<in> C"
    and "n \<le> j"
  shows "ls j \<noteq> Some (Edge t l b)"
proof
  assume label: "ls j = Some (Edge t l b)"
  from evades have path: "is_path G R pcs ss ls" by (simp add: evades_def)
  from leaves assms(3,4) have "moves G V K t (holds V (helped F G R Q X ts)) (V s0 (pcs j) (ss j))"
    by (simp add: every_def)
  from moves_takes[where V = V, OF this path_takes[OF path label]]
    helpedD[OF evades, of "Suc j" V] \<open>n \<le> j\<close>
  show False by simp
qed

lemma able_there:
  assumes "is_path G R pcs ss ls" "movable G t l (pcs n) (ss n)"
    and "\<forall>j \<ge> n. \<forall>b. ls j \<noteq> Some (Edge t l b)" "n \<le> j" "able G t s0 (pcs j) (ss j)"
  shows "movable G t l (pcs j) (ss j)"
  using path_stays[OF assms(1-4)] assms(5) unfolding able_def by (metis movableD)

theorem component_settled:
  assumes "every (leads_into G R V K (near C (holds V (helped F G R Q X ts)))) C"
    and "every (holds V X) C"
  shows "every (holds V (helped F G R Q X ts)) C"
  using assms(1)
  by (rule component_helped) (use assms(2) in \<open>unfold evades_def every_def holds_def, blast\<close>)

theorem component_minimal:
  assumes "every (leads_into G R V K (near C (holds V (helped Minimal G R Q X ts)))) C"
    and leaves: "every (all_move G V K (holds V (helped Minimal G R Q X ts))) C"
    and lively: "every (holds V (lively G)) C"
  shows "every (holds V (helped Minimal G R Q X ts)) C"
  using assms(1)
proof (rule component_helped)
  fix s0 pcs ss ls n
  assume evades: "evades Minimal G R Q X ts s0 pcs ss ls n"
    and within: "\<forall>j \<ge> n. V s0 (pcs j) (ss j) \<in> C"
  from within lively have "\<forall>j \<ge> n. \<exists>e. enabled G e (pcs j) (ss j)"
    unfolding every_def holds_def lively_def by blast
  with evades obtain j e where "n \<le> j" "ls j = Some e"
    unfolding evades_def scheduled_path.simps by blast
  moreover from leaves have "every (moves G V K t (holds V (helped Minimal G R Q X ts))) C" for t
    by (simp add: every_def all_move_def)
  note stays_put[where V = V, OF this evades within]
  ultimately show False by (cases e) blast
qed

theorem component_weak:
  assumes "every (leads_into G R V K (near C (holds V (helped (Fair Weak) G R Q X ts)))) C"
    and leaves: "every (moves G V K t (holds V (helped (Fair Weak) G R Q X ts))) C"
    and able: "every (holds V (able G t)) C"
  shows "every (holds V (helped (Fair Weak) G R Q X ts)) C"
  using assms(1)
proof (rule component_helped)
  fix s0 pcs ss ls n
  assume evades: "evades (Fair Weak) G R Q X ts s0 pcs ss ls n"
    and within: "\<forall>j \<ge> n. V s0 (pcs j) (ss j) \<in> C"
  then have path: "is_path G R pcs ss ls" and fair: "fair_path Weak G pcs ss ls"
    by (simp_all add: evades_def)
  from within able have always: "\<forall>j \<ge> n. able G t s0 (pcs j) (ss j)"
    unfolding every_def holds_def by blast
  then obtain l where start: "movable G t l (pcs n) (ss n)" unfolding able_def by blast
  have never: "\<forall>j \<ge> n. \<forall>b. ls j \<noteq> Some (Edge t l b)"
    using stays_put[where V = V, OF leaves evades within] by blast
  from able_there[OF path start never] always have "due Weak (\<lambda>j. movable G t l (pcs j) (ss j))"
    unfolding due.simps by blast
  with fair never show False unfolding fair_path_def by blast
qed

theorem component_strong:
  assumes "every (leads_into G R V K (near C (holds V (helped (Fair Strong) G R Q X ts)))) C"
    and leaves: "every (moves G V K t (holds V (helped (Fair Strong) G R Q X ts))) C"
    and rest: "every (holds V (helped (Fair Strong) G R Q X (t # ts))) C"
  shows "every (holds V (helped (Fair Strong) G R Q X ts)) C"
  using assms(1)
proof (rule component_helped)
  fix s0 pcs ss ls n
  assume evades: "evades (Fair Strong) G R Q X ts s0 pcs ss ls n"
    and within: "\<forall>j \<ge> n. V s0 (pcs j) (ss j) \<in> C"
  then have path: "is_path G R pcs ss ls" and fair: "fair_path Strong G pcs ss ls"
    by (simp_all add: evades_def)
  have again: "\<exists>j \<ge> m. able G t s0 (pcs j) (ss j)" if "n \<le> m" for m
  proof (rule ccontr)
    assume "\<not> ?thesis"
    with evades that have "evades (Fair Strong) G R Q X (t # ts) s0 pcs ss ls m"
      by (auto simp: evades_def)
    from helpedD[OF this order_refl, of V] rest within that show False by (simp add: every_def)
  qed
  from again[OF order_refl] obtain m l where "n \<le> m" and start: "movable G t l (pcs m) (ss m)"
    unfolding able_def by blast
  then have never: "\<forall>j \<ge> m. \<forall>b. ls j \<noteq> Some (Edge t l b)"
    using stays_put[where V = V, OF leaves evades within] by (meson le_trans)
  have "\<exists>j \<ge> i. movable G t l (pcs j) (ss j)" for i
  proof -
    from again[of "i + m"] \<open>n \<le> m\<close> obtain j where "i + m \<le> j" "able G t s0 (pcs j) (ss j)" by auto
    with able_there[OF path start never, of j s0] show ?thesis by (intro exI[of _ j]) simp
  qed
  then have "due Strong (\<lambda>j. movable G t l (pcs j) (ss j))" by simp
  with fair never show False unfolding fair_path_def by blast
qed

subsection \<open>The claims\<close>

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

lemma checked_edge:
  assumes "at_edges G Es R P (all_checks Ks)" "K \<in> set Ks"
    and "reached G Es R P s0 pc s" "enabled G e pc s"
  shows "K e s0 pc s"
  using assms unfolding at_edges_def all_checks_def list_all_iff by blast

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

context
  fixes \<rho> :: "'s code" and p G J Es exit
  assumes charted: "charted \<rho> p G J Es exit"
begin

lemma reached_located: "location_invariant \<rho> p G J Es exit R P (reached G Es R P)"
  using charted reached_inductive by (rule location_invariant.intro)

theorem listed_invariant: "at_states G Es R P (in_states A) \<Longrightarrow> invariant \<rho> R P p A"
  by (rule location_invariant.invariant_rule[OF reached_located])
    (simp add: at_states_def in_states_def)

theorem listed_deadlock: "at_states G Es R P (unstuck G exit) \<Longrightarrow> deadlock_free \<rho> R P p"
  by (rule location_invariant.deadlock_rule[OF reached_located])
    (use charted in \<open>unfold at_states_def unstuck_def lively_def charted_def lists_edges_def
      list_ex_iff, blast\<close>)

theorem listed_tests:
  assumes "at_edges G Es R P (all_checks Ks)" "test_check flagged G \<in> set Ks"
  shows "tests_defined flagged \<rho> R P p"
proof (rule location_invariant.tests_rule[OF reached_located], unfold list_all_iff,
    intro impI ballI)
  fix s0 pc s e assume "reached G Es R P s0 pc s"
  from checked_edge[OF assms this, of e] show "defined_at flagged G e pc s"
    by (cases e) (auto simp: test_check_def simp del: enabled.simps)
qed

theorem listed_guarantee:
  assumes "at_edges G Es R P (all_checks Ks)" "step_check G A \<in> set Ks" "\<And>s. (s, s) \<in> A"
  shows "valid \<rho> R P p UNIV A"
  using checked_edge[OF assms(1,2)] assms(3)
  by (intro location_invariant.guarantee_rule[OF reached_located])
    (auto simp: list_all_iff step_check_def intro: wp_enabled)

theorem listed_post:
  assumes "at_edges G Es R P (all_checks Ks)" "end_check G exit A \<in> set Ks" "0 \<noteq> exit"
  shows "valid_rel \<rho> R (Id_on P) p A UNIV"
  using checked_edge[OF assms(1,2)] assms(3)
  by (intro location_invariant.post_rule[OF reached_located])
    (auto simp: list_all_iff end_check_def intro: wp_enabled)

lemma helped_run:
  assumes "sq \<in> scheduled F \<rho> p \<inter> Env_inf R \<inter> Input_inf P"
  defines "ss \<equiv> \<lambda>i. state_of (sq i)"
  obtains pcs where "pcs 0 = (\<lambda>_. 0)" "ss 0 \<in> P" "\<And>i. reached G Es R P (ss 0) (pcs i) (ss i)"
    "\<And>i. prog_of (sq i) = Skip \<longleftrightarrow> pcs i Root = exit"
    "\<And>Q X n. helped F G R Q X [] (ss 0) (pcs n) (ss n) \<Longrightarrow>
      (\<exists>j \<ge> n. Q (ss 0) (pcs j) (ss j)) \<or> (\<exists>m. \<forall>j \<ge> m. X (ss 0) (pcs j) (ss j))"
proof (rule location_invariant.fair_run_path[OF reached_located assms(1)])
  fix pcs ls
  assume start: "pcs 0 = (\<lambda>_. 0)"
    and path: "is_path G R pcs (\<lambda>i. state_of (sq i)) ls"
      "scheduled_path F G pcs (\<lambda>i. state_of (sq i)) ls"
    and along: "\<And>i. reached G Es R P (state_of (sq 0)) (pcs i) (state_of (sq i))"
      "\<And>i. prog_of (sq i) = Skip \<longleftrightarrow> pcs i Root = exit"
  have "(\<exists>j \<ge> n. Q (ss 0) (pcs j) (ss j)) \<or> (\<exists>m. \<forall>j \<ge> m. X (ss 0) (pcs j) (ss j))"
    if "helped F G R Q X [] (ss 0) (pcs n) (ss n)" for Q X n
  proof -
    from that have "\<not> evades F G R Q X [] (ss 0) pcs ss ls n" unfolding helped_def by blast
    with path show ?thesis by (auto simp: evades_def ss_def)
  qed
  moreover from assms(1) have "ss 0 \<in> P" by (simp add: ss_def Input_inf_def)
  ultimately show thesis using start along by (intro that[of pcs]) (simp_all add: ss_def)
qed

theorem listed_terminates:
  assumes "at_start P (helped F G R (ended_at exit) (in_states {}) [])"
  shows "terminates F \<rho> R P p"
  unfolding terminates_def
proof (intro ballI, erule helped_run, goal_cases)
  case (1 sq pcs)
  with assms 1(5)[of "ended_at exit" "in_states {}" 0] show ?case
    by (auto simp: at_start_def ended_at_def in_states_def)
qed

theorem listed_reaches:
  assumes "at_start P (helped F G R (in_states Q) (in_states {}) [])"
  shows "reaches F \<rho> R P p Q"
  unfolding reaches_def
proof (intro ballI, erule helped_run, goal_cases)
  case (1 sq pcs)
  from assms 1(1,2) 1(5)[of "in_states Q" "in_states {}" 0] show ?case
    by (auto simp: at_start_def in_states_def)
qed

theorem listed_stabilises:
  assumes "at_start P (helped F G R (in_states {}) (in_states X) [])"
  shows "stabilises F \<rho> R P p X"
  unfolding stabilises_def
proof (intro ballI, erule helped_run, goal_cases)
  case (1 sq pcs)
  from assms 1(1,2) 1(5)[of "in_states {}" "in_states X" 0] show ?case
    by (auto simp: at_start_def in_states_def)
qed

theorem listed_leads_to:
  assumes "at_states G Es R P
    (whenever (in_states B) (helped F G R (in_states Q) (in_states {}) []))"
  shows "leads_to F \<rho> R P p B Q"
  unfolding leads_to_def
proof (intro ballI allI impI, erule helped_run, goal_cases)
  case (1 sq i pcs)
  from assms 1(1) 1(4)[of i] 1(6)[of "in_states Q" "in_states {}" i] show ?case
    by (auto simp: at_states_def whenever_def in_states_def)
qed

end

end
