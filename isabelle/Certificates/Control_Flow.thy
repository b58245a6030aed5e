section \<open>A program follows its control graph\<close>

theory Control_Flow
  imports Control_Graphs
begin

text \<open>\<open>flows G J t p l e\<close>: run by the thread \<open>t\<close>, the term \<open>p\<close> leads from location \<open>l\<close> to location
  \<open>e\<close>. The steps \<open>Skip ;; q\<close> need no node, unless they end the thread. The list \<open>J\<close> gives, for each
  jump, the thread, the label, and the first and last location of the label's code.\<close>

type_synonym jump_table = "(thread \<times> nat \<times> int \<times> int) list"

fun numbered :: "int \<Rightarrow> (int \<times> 'a) list \<Rightarrow> bool"
  where
    "numbered i [] \<longleftrightarrow> True"
  | "numbered i ((k, _) # cs) \<longleftrightarrow> k = i \<and> numbered (k + 1) cs"

lemma numbered_nth: "numbered j cs \<Longrightarrow> i < length cs \<Longrightarrow> fst (cs ! i) = j + int i"
  by (induction j cs arbitrary: i rule: numbered.induct) (auto simp: nth_Cons split: nat.splits)

inductive flows :: "'s graph \<Rightarrow> jump_table \<Rightarrow> thread \<Rightarrow> 's com \<Rightarrow> int \<Rightarrow> int \<Rightarrow> bool" for G J
  where
    flows_skip: "flows G J t Skip l l"
  | flows_basic: "G t l = Some (Act UNIV (Basic f) e) \<Longrightarrow> flows G J t (Basic f) l e"
  | flows_await_like: "G t l = Some (Act C q e) \<Longrightarrow> effect q = effect p \<Longrightarrow> straight p \<Longrightarrow>
      flows G J t (Await C p) l e"
  | flows_seq:
      "G t m = Some n \<Longrightarrow> flows G J t p l m \<Longrightarrow> flows G J t q m e \<Longrightarrow> flows G J t (p ;; q) l e"
  | flows_last:
      "G t m = Some (Act UNIV Skip e) \<Longrightarrow> flows G J t p l m \<Longrightarrow> flows G J t (p ;; Skip) l e"
  | flows_cond: "G t l = Some (Test C a b) \<Longrightarrow> flows G J t p a e \<Longrightarrow> flows G J t q b e \<Longrightarrow>
      flows G J t (Cond C p q) l e"
  | flows_while: "G t l = Some (Test C a b) \<Longrightarrow> flows G J t p a l \<Longrightarrow> flows G J t q b e \<Longrightarrow>
      flows G J t (While C p q) l e"
  | flows_cjump: "G t l = Some (Test C a b) \<Longrightarrow> (t, i, a, e) \<in> set J \<Longrightarrow> flows G J t p b e \<Longrightarrow>
      flows G J t (CJump C i p) l e"
  | flows_par_nth: "G t l = Some (Join cs e) \<Longrightarrow> numbered 0 cs \<Longrightarrow> length ps = length cs \<Longrightarrow>
      (\<And>i. i < length cs \<Longrightarrow> G (Child t l (int i)) (snd (cs ! i)) = None) \<Longrightarrow>
      (\<And>i. i < length cs \<Longrightarrow> flows G J (Child t l (int i)) (ps ! i) 0 (snd (cs ! i))) \<Longrightarrow>
      flows G J t (Par ps) l e"

lemma flows_await: "G t l = Some (Act C p e) \<Longrightarrow> straight p \<Longrightarrow> flows G J t (Await C p) l e"
  by (simp add: flows_await_like)

definition children_flow ::
    "'s graph \<Rightarrow> jump_table \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> 's com list \<Rightarrow> (int \<times> int) list \<Rightarrow> bool"
  where "children_flow G J t l =
    list_all2 (\<lambda>p (k, x). G (Child t l k) x = None \<and> flows G J (Child t l k) p 0 x)"

lemma children_Nil: "children_flow G J t l [] []"
  by (simp add: children_flow_def)

lemma children_Cons:
  "G (Child t l k) x = None \<Longrightarrow> flows G J (Child t l k) p 0 x \<Longrightarrow> children_flow G J t l ps cs \<Longrightarrow>
    children_flow G J t l (p # ps) ((k, x) # cs)"
  by (simp add: children_flow_def)

lemma flows_par:
  "G t l = Some (Join cs e) \<Longrightarrow> numbered 0 cs \<Longrightarrow> children_flow G J t l ps cs \<Longrightarrow>
    flows G J t (Par ps) l e"
  by (rule flows_par_nth)
    (auto simp: children_flow_def list_all2_conv_all_nth case_prod_beta numbered_nth)

definition blocks_flow :: "'s code \<Rightarrow> 's graph \<Rightarrow> jump_table \<Rightarrow> jump_table \<Rightarrow> bool"
  where "blocks_flow \<rho> G J K \<longleftrightarrow> (\<forall>(t, i, a, e) \<in> set K. flows G J t (\<rho> i) a e)"

lemma blocks_Nil: "blocks_flow \<rho> G J []"
  by (simp add: blocks_flow_def)

lemma blocks_Cons:
  "\<rho> i = p \<Longrightarrow> flows G J t p a e \<Longrightarrow> blocks_flow \<rho> G J K \<Longrightarrow> blocks_flow \<rho> G J ((t, i, a, e) # K)"
  by (simp add: blocks_flow_def)

lemma flows_no_node: "flows G J t p l e \<Longrightarrow> G t l = None \<Longrightarrow> p = Skip \<and> l = e"
  by (induction rule: flows.induct) auto

subsection \<open>Terms that are under way\<close>

definition idle :: "counters \<Rightarrow> thread \<Rightarrow> bool"
  where "idle pc t \<longleftrightarrow> (\<forall>u. within u t \<longrightarrow> u \<noteq> t \<longrightarrow> pc u = 0)"

text \<open>\<open>at G J pc t p e\<close>: with the counters \<open>pc\<close>, the term \<open>p\<close> is what remains for \<open>t\<close> up to \<open>e\<close>.\<close>

inductive at :: "'s graph \<Rightarrow> jump_table \<Rightarrow> counters \<Rightarrow> thread \<Rightarrow> 's com \<Rightarrow> int \<Rightarrow> bool" for G J pc
  where
    at_leaf: "flows G J t p (pc t) e \<Longrightarrow> idle pc t \<Longrightarrow> (\<And>q r. p \<noteq> q ;; r) \<Longrightarrow> (\<And>ps. p \<noteq> Par ps) \<Longrightarrow>
      at G J pc t p e"
  | at_seq: "G t m = Some n \<Longrightarrow> at G J pc t p m \<Longrightarrow> flows G J t q m e \<Longrightarrow> at G J pc t (p ;; q) e"
  | at_last: "G t m = Some (Act UNIV Skip e) \<Longrightarrow> at G J pc t p m \<Longrightarrow> at G J pc t (p ;; Skip) e"
  | at_par: "G t (pc t) = Some (Join cs e) \<Longrightarrow> numbered 0 cs \<Longrightarrow> length ps = length cs \<Longrightarrow>
      (\<And>i. i < length cs \<Longrightarrow> G (Child t (pc t) (int i)) (snd (cs ! i)) = None) \<Longrightarrow>
      (\<And>i. i < length cs \<Longrightarrow> at G J pc (Child t (pc t) (int i)) (ps ! i) (snd (cs ! i))) \<Longrightarrow>
      at G J pc t (Par ps) e"

lemma idle_Child: "idle pc t \<Longrightarrow> pc (Child t l k) = 0 \<and> idle pc (Child t l k)"
  unfolding idle_def using within_ChildD[of _ t l k] within_refl[of "Child t l k"] by blast

lemma flows_at: "flows G J t p l e \<Longrightarrow> pc t = l \<Longrightarrow> idle pc t \<Longrightarrow> at G J pc t p e"
proof (induction rule: flows.induct)
  case flows_seq
  then show ?case by (blast intro: at_seq)
next
  case flows_last
  then show ?case by (blast intro: at_last)
next
  case (flows_par_nth t l cs e ps)
  then show ?case by (intro at_par[where cs = cs]) (simp_all add: idle_Child)
qed (rule at_leaf; auto intro: flows.intros)+

lemma at_goto: "flows G J t p m e \<Longrightarrow> at G J (goto t m pc) t p e"
  by (erule flows_at) (simp_all add: goto_def idle_def)

lemma at_SkipD: "at G J pc t Skip e \<Longrightarrow> pc t = e \<and> idle pc t"
  by (auto elim!: at.cases elim: flows.cases)

lemma at_no_node: "at G J pc t p e \<Longrightarrow> G t (pc t) = None \<Longrightarrow> p = Skip"
  by (induction rule: at.induct) (auto dest: flows_no_node at_SkipD)

lemma at_frame:
  "at G J pc t p e \<Longrightarrow> (\<And>u. within u t \<Longrightarrow> pc' u = pc u) \<Longrightarrow> at G J pc' t p e"
proof (induction rule: at.induct)
  case at_leaf
  then show ?case by (intro at.at_leaf) (simp_all add: idle_def)
next
  case (at_par t cs e ps)
  then have same: "pc' t = pc t" by simp
  have "at G J pc' (Child t (pc t) (int i)) (ps ! i) (snd (cs ! i))" if "i < length cs" for i
    using at_par.IH[OF that] at_par.prems within_ChildD by blast
  with at_par.hyps(1-4) show ?case by (intro at.at_par[where cs = cs]) (simp_all add: same)
qed (blast intro: at.intros)+

subsection \<open>Which thread a position belongs to\<close>

primrec lineage :: "thread \<Rightarrow> nat list"
  where
    "lineage Root = []"
  | "lineage (Child t _ k) = lineage t @ [nat k]"

fun lane :: "position \<Rightarrow> nat list"
  where
    "lane [] = []"
  | "lane (0 # x) = lane x"
  | "lane (Suc i # x) = i # lane x"

lemma numbered_keys:
  assumes "numbered 0 cs"
  shows "set cs = (\<lambda>i. (int i, snd (cs ! i))) ` {..<length cs}"
proof -
  have "set cs = (!) cs ` {..<length cs}" by (simp add: set_conv_nth image_def) blast
  also have "\<dots> = (\<lambda>i. (int i, snd (cs ! i))) ` {..<length cs}"
    using numbered_nth[OF assms] by (intro image_cong) (simp_all add: prod_eq_iff)
  finally show ?thesis .
qed

lemma live_Child_iff:
  assumes "G t (pc t) = Some (Join cs e)" "numbered 0 cs"
  shows "live G pc (Child t l k) \<longleftrightarrow> live G pc t \<and> l = pc t \<and> (\<exists>i < length cs. k = int i)"
proof -
  have "fst ` set cs = int ` {..<length cs}"
    by (subst numbered_keys[OF assms(2)]) (simp add: image_image)
  with assms(1) show ?thesis by auto
qed

lemma ready_Join_iff:
  assumes "numbered 0 cs"
  shows "ready G t l (Some (Join cs e)) b pc s \<longleftrightarrow> b \<and> (\<forall>i < length cs.
    pc (Child t l (int i)) = snd (cs ! i) \<and> G (Child t l (int i)) (snd (cs ! i)) = None)"
  by (simp only: ready.simps list_all_iff, subst numbered_keys[OF assms]) auto

subsection \<open>Each step is an edge, or is silent\<close>

definition mirrors :: "'s graph \<Rightarrow> jump_table \<Rightarrow> counters \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> position \<Rightarrow>
    's config \<Rightarrow> 's config \<Rightarrow> bool"
  where "mirrors G J pc t e x c c' \<longleftrightarrow>
    (\<exists>q. redex_at (fst c) x (Skip ;; q)) \<and> snd c' = snd c \<and> at G J pc t (fst c') e \<or>
    (\<exists>u l b pc'. within u t \<and> lineage u = lineage t @ lane x \<and>
      takes G (Edge u l b) pc (snd c) pc' (snd c') \<and> at G J pc' t (fst c') e)"

lemma mirrors_edge:
  assumes "live G pc t" "G t (pc t) = Some n" "ready G t (pc t) (Some n) b pc s"
    and "flows G J t p' (target (Some n) b) e" "s' = result (Some n) s"
  shows "mirrors G J pc t e [0] (p, s) (p', s')"
  unfolding mirrors_def using assms at_goto[OF assms(4)]
  by (intro disjI2 exI[of _ t] exI[of _ "pc t"] exI[of _ b]) simp

lemma leaf_mirrors:
  assumes "flows G J t p (pc t) e" "\<And>q r. p \<noteq> q ;; r" "\<And>ps. p \<noteq> Par ps" "blocks_flow \<rho> G J J"
    and live: "live G pc t" and step: "step \<rho> (p, s) (p', s')"
  shows "mirrors G J pc t e [0] (p, s) (p', s')"
  using assms(1)
proof cases
  case flows_basic
  with step show ?thesis by (intro mirrors_edge[OF live, where b = True]) (auto intro: flows_skip)
next
  case flows_await_like
  with step show ?thesis
    by (intro mirrors_edge[OF live, where b = True]) (auto intro: flows_skip simp: steps_straight_iff)
next
  case (flows_cond C)
  with step show ?thesis by (intro mirrors_edge[OF live, where b = "s \<in> C"]) auto
next
  case (flows_while C a b q r)
  with assms(1) have "flows G J t (q ;; Skip ;; p) a e" by (blast intro: flows_seq flows_skip)
  with flows_while step show ?thesis by (intro mirrors_edge[OF live, where b = "s \<in> C"]) auto
next
  case (flows_cjump C)
  with step assms(4) show ?thesis
    by (intro mirrors_edge[OF live, where b = "s \<in> C"]) (auto simp: blocks_flow_def)
qed (use assms(2,3) step in auto)

lemma mirrors_seq:
  assumes "mirrors G J pc t m x (p, s) (p', s')"
    and "\<And>pc'. at G J pc' t p' m \<Longrightarrow> at G J pc' t (p' ;; q) e"
  shows "mirrors G J pc t e (0 # x) (p ;; q, s) (p' ;; q, s')"
  using assms unfolding mirrors_def fst_conv snd_conv lane.simps by (blast intro: redex_at_seq)

lemma at_par_update:
  assumes "G t (pc t) = Some (Join cs e)" "numbered 0 cs" "length ps = length cs"
    and "\<And>j. j < length cs \<Longrightarrow> G (Child t (pc t) (int j)) (snd (cs ! j)) = None"
    and old: "\<And>j. j < length cs \<Longrightarrow> at G J pc (Child t (pc t) (int j)) (ps ! j) (snd (cs ! j))"
    and new: "at G J pc' (Child t (pc t) (int i)) p' (snd (cs ! i))"
    and frame: "\<And>u. \<not> within u (Child t (pc t) (int i)) \<Longrightarrow> pc' u = pc u"
  shows "at G J pc' t (Par (ps[i := p'])) e"
proof -
  have same: "pc' t = pc t" by (simp add: frame)
  have "at G J pc' (Child t (pc t) (int j)) (ps[i := p'] ! j) (snd (cs ! j))"
    if j: "j < length cs" for j
  proof (cases "i = j")
    case False
    then have "at G J pc' (Child t (pc t) (int j)) (ps ! j) (snd (cs ! j))"
      by (intro at_frame[OF old[OF j]] frame) (auto dest: within_siblings)
    with False show ?thesis by simp
  qed (use new j assms(3) in simp)
  with assms(1-4) show ?thesis by (intro at_par[where cs = cs]) (simp_all add: same)
qed

theorem fires_mirrors:
  assumes "at G J pc t p e" "live G pc t" "fires \<rho> x (p, s) (p', s')" and J: "blocks_flow \<rho> G J J"
  shows "mirrors G J pc t e x (p, s) (p', s')"
  using assms(1-3)
proof (induction arbitrary: x p' rule: at.induct)
  case (at_leaf t p e)
  from at_leaf(6,3,4) have "x = [0]" "step \<rho> (p, s) (p', s')" by (auto elim: firesE)
  with leaf_mirrors[where pc = pc, OF at_leaf(1,3,4) J at_leaf(5)] show ?case by simp
next
  case (at_seq t m n p q e)
  from at_seq.prems(2) show ?case
  proof (cases rule: firesE)
    case here
    then have "p = Skip" "p' = q" "s' = s" by (auto elim: step_SeqE)
    with at_seq.hyps here(1) redex_at_here[OF here(2)] show ?thesis
      by (auto simp: mirrors_def dest!: at_SkipD intro: flows_at)
  qed (use at_seq in \<open>auto intro!: mirrors_seq[where m = m] at.at_seq\<close>)
next
  case (at_last t m e p)
  from at_last.prems(2) show ?case
  proof (cases rule: firesE)
    case here
    then have "p = Skip" "p' = Skip" "s' = s" by (auto elim: step_SeqE)
    with at_last.hyps at_last.prems(1) show ?thesis unfolding here(1)
      by (intro mirrors_edge[where b = True and n = "Act UNIV Skip e"])
        (auto dest!: at_SkipD intro: flows_skip)
  qed (use at_last in \<open>auto intro!: mirrors_seq[where m = m] at.at_last\<close>)
next
  case (at_par t cs e ps)
  from at_par.prems(2) show ?case
  proof (cases rule: firesE)
    case here
    then have skips: "\<forall>i < length ps. ps ! i = Skip" by simp
    from here(3) have "p' = Skip \<and> s' = s" by (cases rule: step_ParE) (use skips in auto)
    moreover have "ready G t (pc t) (Some (Join cs e)) True pc s"
      unfolding ready_Join_iff[OF at_par.hyps(2)] using at_par.hyps(3-5) skips at_SkipD by metis
    ultimately show ?thesis unfolding here(1)
      by (intro mirrors_edge[where pc = pc, OF at_par.prems(1) at_par.hyps(1), where b = True])
        (simp_all add: flows_skip)
  next
    case (par qs i q' y)
    let ?c = "Child t (pc t) (int i)"
    have "live G pc ?c"
      unfolding live_Child_iff[where G = G and pc = pc, OF at_par.hyps(1,2)]
      using par at_par.hyps(3) at_par.prems(1) by auto
    with par at_par.hyps(3) at_par.IH
    have "mirrors G J pc ?c (snd (cs ! i)) y (ps ! i, s) (q', s')" by simp
    then consider (silent) r where "redex_at (ps ! i) y (Skip ;; r)" "s' = s"
          "at G J pc ?c q' (snd (cs ! i))"
      | (edge) u l b pc' where "within u ?c" "lineage u = lineage ?c @ lane y"
          "takes G (Edge u l b) pc s pc' s'" "at G J pc' ?c q' (snd (cs ! i))"
      unfolding mirrors_def fst_conv snd_conv by blast
    then show ?thesis
    proof cases
      case silent
      with par at_par_update[where pc = pc and pc' = pc, OF at_par.hyps silent(3)] show ?thesis
        by (auto simp: mirrors_def intro: redex_at_par)
    next
      case edge
      have "\<not> within v ?c \<Longrightarrow> pc' v = pc v" for v
        using edge(1,3) within_trans[OF _ edge(1), of v] by (auto simp: goto_def)
      then have "at G J pc' t p' e"
        using par at_par_update[where pc = pc and pc' = pc', OF at_par.hyps edge(4)] by simp
      moreover have "lineage u = lineage t @ lane x" using edge(2) par by simp
      ultimately show ?thesis
        using edge(3) within_ChildD[OF edge(1)] unfolding mirrors_def fst_conv snd_conv by blast
    qed
  qed simp
qed

subsection \<open>A thread that can move has a position\<close>

definition serves :: "'s code \<Rightarrow> 's graph \<Rightarrow> thread \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> bool"
  where "serves \<rho> G u l r \<longleftrightarrow> (\<forall>pc s. movable G u l pc s \<longrightarrow> (\<exists>c. step \<rho> (r, s) c))"

lemma serves_seq_skip: "serves \<rho> G u l (Skip ;; q)"
  unfolding serves_def by (blast intro: step_seq_skip)

lemma at_seq_position:
  assumes "p \<noteq> Skip \<Longrightarrow> \<exists>x r z. redex_at p x r \<and> \<pi> = \<tau> @ lane x @ z \<and> serves \<rho> G u l r"
    and "\<exists>z. \<pi> = \<tau> @ z"
  shows "\<exists>x r z. redex_at (p ;; q) x r \<and> \<pi> = \<tau> @ lane x @ z \<and> serves \<rho> G u l r"
proof (cases "p = Skip")
  case True
  then have "redex_at (p ;; q) [0] (Skip ;; q)" by (simp add: redex_at_here)
  with assms(2) serves_seq_skip show ?thesis by fastforce
next
  case False
  with assms(1) show ?thesis by (metis lane.simps(2) redex_at_seq)
qed

lemma within_lineage: "within u t \<Longrightarrow> \<exists>z. lineage u = lineage t @ z"
  by (induction u) auto

theorem movable_position:
  assumes "at G J pc t p e" "within u t" "p \<noteq> Skip" and u: "movable G u l pc s"
  shows "\<exists>x r z. redex_at p x r \<and> lineage u = lineage t @ lane x @ z \<and> serves \<rho> G u l r"
  using assms(1-3)
proof (induction rule: at.induct)
  case (at_leaf t p e)
  from u have live: "live G pc u" and l: "pc u = l" by (auto dest: movableD)
  have "u = t"
  proof (rule ccontr)
    assume "u \<noteq> t"
    with at_leaf(5) obtain m k where "within u (Child t m k)" by (rule within_strictE)
    from at_leaf(1,3,4,6) live_within[OF live this] show False by cases auto
  qed
  moreover from at_leaf(1,3,4,6) have "redex p \<and> serves \<rho> G t (pc t) p"
    by cases (auto simp: serves_def movable_def steps_straight_iff)
  moreover have "lineage t = lineage t @ lane [0] @ []" by simp
  ultimately show ?case using l redex_at_here[of p] by blast
next
  case at_seq
  then show ?case by (intro at_seq_position within_lineage)
next
  case at_last
  then show ?case by (intro at_seq_position within_lineage)
next
  case (at_par t cs e ps)
  from u have live: "live G pc u" and l: "pc u = l" and node: "G u l \<noteq> None"
    by (auto dest: movableD)
  show ?case
  proof (cases "u = t")
    case True
    with u l at_par.hyps(1) obtain b where "ready G t (pc t) (Some (Join cs e)) b pc s"
      unfolding movable_iff enabled.simps by auto
    then have "\<forall>i < length ps. ps ! i = Skip"
      unfolding ready_Join_iff[OF at_par.hyps(2)] using at_par.hyps(3,5) at_no_node by metis
    then have skips: "\<forall>p \<in> set ps. p = Skip" by (simp add: all_set_conv_all_nth)
    then have "serves \<rho> G u l (Par ps)" unfolding serves_def by (blast intro: step_par_skip)
    moreover from True have "lineage u = lineage t @ lane [0] @ []" by simp
    moreover from skips have "redex_at (Par ps) [0] (Par ps)" by (simp add: redex_at_here)
    ultimately show ?thesis by blast
  next
    case False
    with at_par.prems(1) obtain m k where c: "within u (Child t m k)" by (rule within_strictE)
    from live_within[OF live c] obtain i where i: "i < length cs" "m = pc t" "k = int i"
      unfolding live_Child_iff[where G = G and pc = pc, OF at_par.hyps(1,2)] by blast
    have "G (Child t m k) (pc (Child t m k)) \<noteq> None"
      using node l live_ancestor_node[OF live _ c] by simp
    with i at_par.hyps(4,5) have "ps ! i \<noteq> Skip" by (metis at_SkipD)
    with at_par.IH i c obtain x r z where "redex_at (ps ! i) x r" "serves \<rho> G u l r"
        "lineage u = lineage (Child t (pc t) (int i)) @ lane x @ z"
      by blast
    with i at_par.hyps(3) have "redex_at (Par ps) (Suc i # x) r \<and>
        lineage u = lineage t @ lane (Suc i # x) @ z \<and> serves \<rho> G u l r"
      by (simp add: redex_at_par)
    then show ?thesis by blast
  qed
qed

end
