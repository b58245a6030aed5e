section \<open>Proofs that list the reachable states\<close>

theory Listing_Rule
  imports Merged_Fairness
begin

text \<open>A view gives the values of the cells and counters as a tree, their key. The method \<open>listing\<close>
  finds the reachable keys, and applies the rules of this theory to each. It is never told the
  keys, and no theorem that it returns mentions them.\<close>

datatype (plugins only:) key =
  Key_Blank | Key_Int int | Key_Bool bool | Key_Set "int set" | Key_Pair key key

text \<open>A cell is left out while its thread is at a location where its value cannot matter.\<close>

definition key_unless :: "int list \<Rightarrow> int \<Rightarrow> key \<Rightarrow> key"
  where "key_unless ls l k = (if l \<in> set ls then Key_Blank else k)"

type_synonym 's view = "'s \<Rightarrow> counters \<Rightarrow> 's \<Rightarrow> key"
type_synonym 's demand = "'s \<Rightarrow> 's assertion"

definition holds :: "'s view \<Rightarrow> 's demand \<Rightarrow> key \<Rightarrow> bool"
  where "holds V \<Phi> k \<longleftrightarrow> (\<forall>s0 pc s. V s0 pc s = k \<longrightarrow> \<Phi> s0 pc s)"

definition seen :: "'s view \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> 's demand"
  where "seen V N s0 pc s \<longleftrightarrow> N (V s0 pc s)"

text \<open>Only configurations in which no quiet step is left are listed. They cover the others.\<close>

definition covering :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's demand \<Rightarrow> 's demand"
  where "covering G M \<Phi> s0 pc s \<longleftrightarrow> (\<exists>us pc' s'. covers G M us pc s pc' s' \<and> \<Phi> s0 pc' s')"

text \<open>What the key \<open>k\<close> covers, a key in \<open>N\<close> does: quiet steps lead there.\<close>

definition soon :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's view \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> key \<Rightarrow> bool"
  where "soon G M V N k \<longleftrightarrow> (\<forall>s0 us pc s pc' s'.
    V s0 pc' s' = k \<longrightarrow> covers G M us pc s pc' s' \<longrightarrow> covering G M (seen V N) s0 pc s)"

lemma soonD:
  "soon G M V N (V s0 pc' s') \<Longrightarrow> covers G M us pc s pc' s' \<Longrightarrow> covering G M (seen V N) s0 pc s"
  unfolding soon_def by blast

lemma soon_now: "N k \<Longrightarrow> soon G M V N k"
  unfolding soon_def covering_def seen_def by blast

lemma soon_soon: "soon G M V (soon G M V N) k \<Longrightarrow> soon G M V N k"
  unfolding soon_def[of G M V "soon G M V N"] soon_def[of G M V N k]
    covering_def[of G M "seen V (soon G M V N)"] seen_def[of V "soon G M V N"]
  by (blast intro: soonD)

lemma covering_holds: "covering G M (seen V (holds V \<Phi>)) s0 pc s \<Longrightarrow> covering G M \<Phi> s0 pc s"
  unfolding covering_def seen_def holds_def by blast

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

text \<open>Each step of the thread \<open>t\<close> passes the check \<open>K\<close>, is timely and steady, and leads to a key
  in \<open>N\<close>.\<close>

definition steadily ::
    "('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> counters \<Rightarrow> 's \<Rightarrow> 's assertion \<Rightarrow> 's assertion"
  where "steadily M t l pc s Q pc' s' \<longleftrightarrow> timely M t l pc \<and> steady M t s s' \<and> Q pc' s'"

definition moves :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's view \<Rightarrow> (edge \<Rightarrow> 's demand) \<Rightarrow> thread \<Rightarrow>
    (key \<Rightarrow> bool) \<Rightarrow> key \<Rightarrow> bool"
  where "moves G M V K t N k \<longleftrightarrow> (\<forall>s0 pc s l b. V s0 pc s = k \<longrightarrow> enabled G (Edge t l b) pc s \<longrightarrow>
    K (Edge t l b) s0 pc s \<and> wp G (Edge t l b) (steadily M t l pc s (seen V N s0)) pc s)"

definition all_move ::
    "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's view \<Rightarrow> (edge \<Rightarrow> 's demand) \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> key \<Rightarrow> bool"
  where "all_move G M V K N k \<longleftrightarrow> (\<forall>t. moves G M V K t N k)"

definition disturbs :: "'s rel \<Rightarrow> 's view \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> key \<Rightarrow> bool"
  where "disturbs R V N k \<longleftrightarrow>
    (\<forall>s0 pc s s'. V s0 pc s = k \<longrightarrow> (s, s') \<in> R \<longrightarrow> s' = s \<or> N (V s0 pc s'))"

definition leads_into :: "'s graph \<Rightarrow> 's rel \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's view \<Rightarrow>
    (edge \<Rightarrow> 's demand) \<Rightarrow> (key \<Rightarrow> bool) \<Rightarrow> key \<Rightarrow> bool"
  where "leads_into G R M V K N k \<longleftrightarrow> all_move G M V K (soon G M V N) k \<and>
    disturbs (grafted R M) V N k"

definition at_start :: "'s set \<Rightarrow> 's demand \<Rightarrow> bool"
  where "at_start P \<Phi> \<longleftrightarrow> (\<forall>s \<in> P. \<Phi> s (\<lambda>_. 0) s)"

definition able :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> 's demand"
  where "able G M t s0 pc s \<longleftrightarrow> (\<exists>l. \<not> quiet M t l \<and> movable G t l pc s)"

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

lemma disturbs_alone: "R = Id \<Longrightarrow> disturbs_within (grafted R M) E"
  by (simp add: disturbs_within_def grafted_def)

lemma disturbs_unmerged:
  "M = Merging [] id f fs [] (\<lambda>s r. r) [] [] [] \<Longrightarrow> disturbs_within R E \<Longrightarrow>
    disturbs_within (grafted R M) E"
  by (auto simp: disturbs_within_def grafted_def)

text \<open>The last premise of each rule below is an obligation, which the method evaluates. All have the
  same form.\<close>

lemma moves_from:
  assumes "\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> pc t = l \<and>
    K (Edge t l True) s0 pc s \<and> K (Edge t l False) s0 pc s \<and>
    wp G (Edge t l True) (steadily M t l pc s (seen V N s0)) pc s \<and>
    wp G (Edge t l False) (steadily M t l pc s (seen V N s0)) pc s"
  shows "moves (G :: 's graph) M V K t N k"
  unfolding moves_def
proof (intro allI impI)
  fix s0 pc s m b assume key: "V s0 pc s = k" and "enabled G (Edge t m b) pc s"
  then have "m = l" using assms[OF key] by simp
  with assms[OF key]
  show "K (Edge t m b) s0 pc s \<and> wp G (Edge t m b) (steadily M t m pc s (seen V N s0)) pc s"
    by (cases b) (simp_all del: wp.simps)
qed

lemma moves_blocked:
  assumes "\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> pc t = l \<and> \<not> movable G t l pc s"
  shows "moves (G :: 's graph) M V K t N k"
  unfolding moves_def
proof (intro allI impI)
  fix s0 pc s m b assume key: "V s0 pc s = k" and enabled: "enabled G (Edge t m b) pc s"
  then have "m = l" using assms[OF key] by simp
  with assms[OF key] enabled
  show "K (Edge t m b) s0 pc s \<and> wp G (Edge t m b) (steadily M t m pc s (seen V N s0)) pc s"
    unfolding movable_iff by blast
qed

lemma moves_idle:
  "(\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> \<not> live G pc t) \<Longrightarrow> moves (G :: 's graph) M V K t N k"
  by (auto simp: moves_def)

definition soundly :: "('s, 'c) merging \<Rightarrow> 's assertion \<Rightarrow> 's assertion"
  where "soundly M Q pc s \<longleftrightarrow> \<not> at_fault M s \<and> Q pc s"

definition hastens :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> bool \<Rightarrow> 's assertion \<Rightarrow>
  's assertion"
  where "hastens G M t l b Q pc s \<longleftrightarrow>
    (opens (G t l) b s \<longrightarrow> inner (G t (target (G t l) b)) \<and> \<not> at_fault M s \<and>
      list_all (\<lambda>f. f s \<in> node_test (G t l)) (probes M)) \<and>
    wp G (Edge t l b) (soundly M Q) pc s"

lemma soon_quiet:
  assumes movers: "movers G R M"
    and step: "\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> quiet M t l \<and> inner (G t l) \<and> movable G t l pc s \<and>
      hastens G M t l True (seen V N s0) pc s \<and> hastens G M t l False (seen V N s0) pc s"
  shows "soon (G :: 's graph) M V N k"
  unfolding soon_def
proof (intro allI impI)
  fix s0 us pc s pc' s' assume key: "V s0 pc' s' = k" and covers: "covers G M us pc s pc' s'"
  from step[OF key] obtain b where quiet: "quiet M t l" and "inner (G t l)"
    and enabled: "enabled G (Edge t l b) pc' s'" and "hastens G M t l b (seen V N s0) pc' s'"
    unfolding movable_def by blast
  then have hasty: "hasty G M t l b pc' s'"
    and "seen V N s0 (goto t (target (G t l) b) pc') (result (G t l) s')"
    by (simp_all add: hasty_def calm_def hastens_def soundly_def ready_opens)
  moreover from hastyD(2)[OF hasty] covers_faulty[OF covers] have "\<not> at_fault M s"
    by (simp add: calm_def)
  note movers.covers_hastened[OF movers covers this hasty]
  ultimately show "covering G M (seen V N) s0 pc s" unfolding covering_def by blast
qed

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
  assumes "\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> \<not> quiet M t l \<and> movable G t l pc s"
  shows "holds (V :: 's view) (able G M t) k"
  using assms unfolding holds_def able_def by blast

lemma livelyI:
  assumes "\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> movable G t l pc s"
  shows "holds (V :: 's view) (lively G) k"
  using assms unfolding holds_def lively_def movable_def by blast

lemma unstuck_ended:
  "(\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> pc Root = exit) \<Longrightarrow> holds (V :: 's view) (unstuck G exit) k"
  unfolding holds_def unstuck_def by blast

lemma whenever_not:
  "(\<And>s0 pc s s' :: 's. V s0 pc s = k \<Longrightarrow> \<not> B s0 pc s) \<Longrightarrow> holds (V :: 's view) (whenever B \<Phi>) k"
  unfolding holds_def whenever_def by blast

text \<open>These put the results together.\<close>

lemma all_moveI:
  assumes "has_threads G ts" "list_all (\<lambda>t. moves G M V K t N k) ts"
  shows "all_move G M V K N k"
  unfolding all_move_def
proof
  fix t
  show "moves G M V K t N k"
  proof (cases "t \<in> set ts")
    case False
    with assms(1) show ?thesis by (simp add: has_threads_def moves_def)
  qed (use assms(2) in \<open>simp add: list_all_iff\<close>)
qed

lemma each_thread: "list_all P []" "P t \<Longrightarrow> list_all P ts \<Longrightarrow> list_all P (t # ts)"
  by (simp_all add: list_all_iff)

lemma leads_intoI:
  "all_move G M V K (soon G M V N) k \<Longrightarrow> disturbs (grafted R M) V N k \<Longrightarrow> leads_into G R M V K N k"
  by (simp add: leads_into_def)

lemma demand_rules:
  shows unstuck_lively: "holds V (lively G) k \<Longrightarrow> holds V (unstuck G exit) k"
    and whenever_so: "holds V \<Phi> k \<Longrightarrow> holds V (whenever B \<Phi>) k"
  unfolding holds_def unstuck_def whenever_def by blast+

subsection \<open>The steps from a covered configuration\<close>

context
  fixes G :: "'s graph" and R and M :: "('s, 'c) merging"
  assumes movers: "movers G R M"
begin

lemma covered_takes:
  assumes covers: "covers G M us pc s pc' s'" "\<not> at_fault M s"
    and moves: "moves G M V K t (soon G M V N) (V s0 pc' s')"
      and takes: "takes G (Edge t l b) pc s qc r"
  obtains (caught_up) "t \<in> set us" "quiet M t l" "covers G M (remove1 t us) qc r pc' s'"
    | (watched) "watching M t l" "covers G M (t # us) qc r pc' s'"
    | (along) "covering G M (seen V N) s0 qc r"
proof -
  from takes have enabled: "enabled G (Edge t l b) pc s"
    and after: "qc = goto t (target (G t l) b) pc" "r = result (G t l) s"
    by (simp_all del: enabled.simps)
  consider "t \<in> set us" | "watching M t l" | "t \<notin> set us" "\<not> watching M t l" by blast
  then show thesis
  proof cases
    case 1
    from movers.covers_catching_up[OF movers covers enabled 1] show thesis
      by (intro caught_up[OF 1]) (simp_all only: after)
  next
    case 2
    from movers.covers_watched(4)[OF movers covers enabled 2] show thesis
      by (intro watched[OF 2]) (simp only: after)
  next
    case 3
    note level = movers covers enabled 3
    from moves movers.level_enabled[OF level]
    have fine: "timely M t l pc'" "steady M t s' (result (G t l) s')"
      and soon: "soon G M V N (V s0 (goto t (target (G t l) b) pc') (result (G t l) s'))"
      unfolding moves_def wp.simps seen_def steadily_def by blast+
    note steady = movers.level_steady[OF level fine]
    from soonD[where V = V, OF soon movers.covers_along[OF level fine(1) steady]]
    show thesis by (intro along) (simp only: after)
  qed
qed

lemma covered_rests:
  assumes covers: "covers G M us pc s pc' s'" "\<not> at_fault M s"
    and "disturbs (grafted R M) V N (V s0 pc' s')" "N (V s0 pc' s')" "r = s \<or> (s, r) \<in> R"
  obtains r' where "covers G M us pc r pc' r'" "N (V s0 pc' r')"
  using assms movers.covers_disturbed[OF movers covers, of r] unfolding disturbs_def by metis

lemma covering_onward:
  assumes closed: "every (leads_into G R M V K N) C"
    and here: "covering G M (seen V (inside C)) s0 pc s" and sound: "\<not> at_fault M s"
    and stays: "\<And>k. k \<in> C \<Longrightarrow> N k"
    and step: "(\<exists>e. takes G e pc s qc r) \<or> qc = pc \<and> (r = s \<or> (s, r) \<in> R)"
  shows "covering G M (seen V N) s0 qc r"
proof -
  from here obtain us pc' s' where covers: "covers G M us pc s pc' s'" and key: "V s0 pc' s' \<in> C"
    by (auto simp: covering_def seen_def inside_def)
  with closed have moves: "\<And>t. moves G M V K t (soon G M V N) (V s0 pc' s')"
    and disturbs: "disturbs (grafted R M) V N (V s0 pc' s')"
    by (simp_all add: every_def leads_into_def all_move_def)
  from step consider t l b where "takes G (Edge t l b) pc s qc r" | "qc = pc" "r = s \<or> (s, r) \<in> R"
    by (metis edge.exhaust)
  then show ?thesis
  proof cases
    case 1
    with covers sound moves show ?thesis
      by (rule covered_takes[where V = V])
        (use stays[OF key] in \<open>unfold covering_def seen_def, blast+\<close>)
  next
    case 2
    from covers sound disturbs stays[OF key] 2(2) show ?thesis
      by (rule covered_rests[where V = V]) (unfold covering_def seen_def 2(1), blast)
  qed
qed

end

subsection \<open>Safety\<close>

definition reached :: "'s graph \<Rightarrow> edge list \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's demand"
  where "reached G Es R P s0 pc s \<longleftrightarrow> (\<forall>I. inductive_for G Es R P I \<longrightarrow> I s0 pc s)"

definition sound :: "('s, 'c) merging \<Rightarrow> 's demand"
  where "sound M s0 pc s \<longleftrightarrow> \<not> at_fault M s"

lemma sound_demand: "sound M = (\<lambda>s0 pc s. \<not> at_fault M s)"
  by (simp add: sound_def fun_eq_iff)

definition at_states ::
    "'s graph \<Rightarrow> edge list \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's demand \<Rightarrow> bool"
  where "at_states G Es R P M \<Phi> \<longleftrightarrow>
    (\<forall>s0 pc s. reached G Es R P s0 pc s \<longrightarrow> \<not> at_fault M s \<and> covering G M \<Phi> s0 pc s)"

definition passes :: "'s graph \<Rightarrow> ('s, 'c) merging \<Rightarrow> (edge \<Rightarrow> 's demand) \<Rightarrow> 's demand"
  where "passes G M K s0 pc s \<longleftrightarrow> (\<forall>t l b. enabled G (Edge t l b) pc s \<longrightarrow>
    K (Edge t l b) s0 pc s \<and> timely M t l pc \<and> steady M t s (result (G t l) s))"

definition at_edges ::
    "'s graph \<Rightarrow> edge list \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> ('s, 'c) merging \<Rightarrow> (edge \<Rightarrow> 's demand) \<Rightarrow> bool"
  where "at_edges G Es R P M K \<longleftrightarrow>
    at_states G Es R P M (passes G M K)"

definition from_start :: "'s graph \<Rightarrow> 's set \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's demand \<Rightarrow> bool"
  where "from_start G P M \<Phi> \<longleftrightarrow> at_start P (covering G M \<Phi>)"

lemma from_startI: "at_start P (seen V (soon G M V (holds V \<Phi>))) \<Longrightarrow> from_start G P M \<Phi>"
  unfolding from_start_def at_start_def seen_def
  by (blast intro: covering_holds soonD[OF _ covers_start])

lemma wpI: "(\<And>pc' s'. takes G e pc s pc' s' \<Longrightarrow> Q pc' s') \<Longrightarrow> wp G e Q pc s"
  by (cases e) (simp del: enabled.simps)

theorem keys_cover:
  assumes movers: "movers G R M" and start: "at_start P (seen V (soon G M V (inside C)))"
    and closed: "every (leads_into G R M V K (inside C)) C" and sound: "every (holds V (sound M)) C"
  shows "at_states G Es R P M (seen V (inside C))"
proof -
  let ?I = "covering G M (seen V (inside C))"
  have faultless: "\<not> at_fault M s" if "?I s0 pc s" for s0 pc s
    using that sound unfolding covering_def seen_def inside_def every_def holds_def sound_def
    by (metis covers_faulty)
  have kept: "inductive_for G Es R P ?I"
  proof (rule inductive_forI; intro impI conjI)
    show "?I s (\<lambda>_. 0) s" if "s \<in> P" for s
      using start that by (intro soonD[OF _ covers_start]) (simp add: at_start_def seen_def)
    fix s0 pc s s' assume here: "?I s0 pc s"
    note onward = covering_onward[OF movers closed here faultless[OF here]]
    show "list_all (\<lambda>e. wp G e (?I s0) pc s) Es"
      unfolding list_all_iff by (intro ballI wpI onward) (auto simp: inside_def)
    show "disturbed R s s' (?I s0 pc)"
      unfolding disturbed_def by (intro impI onward) (auto simp: inside_def)
  qed
  have "?I s0 pc s" if "reached G Es R P s0 pc s" for s0 pc s
    using that kept unfolding reached_def by blast
  with faultless show ?thesis unfolding at_states_def by blast
qed

theorem at_statesI:
  "at_states G Es R P M (seen V (inside C)) \<Longrightarrow> every (holds V \<Phi>) C \<Longrightarrow> at_states G Es R P M \<Phi>"
  unfolding at_states_def covering_def every_def holds_def seen_def inside_def by metis

theorem at_edgesI:
  assumes "at_states G Es R P M (seen V (inside C))" "every (leads_into G R M V K (inside C)) C"
  shows "at_edges G Es R P M K"
  unfolding at_edges_def using assms(1)
proof (rule at_statesI)
  from assms(2) show "every (holds V (passes G M K)) C"
    unfolding every_def holds_def leads_into_def all_move_def moves_def passes_def steadily_def
      wp.simps
    by blast
qed

end
