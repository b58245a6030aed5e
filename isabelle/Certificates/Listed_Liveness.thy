section \<open>Liveness from a list of the reachable states\<close>

theory Listed_Liveness
  imports Listing_Rule
begin

text \<open>From the time \<open>n\<close> on, a fair path never meets \<open>Q\<close>, and the threads \<open>ts\<close> cannot move. It leaves
  each of \<open>Xs\<close> again and again. A configuration is \<open>helped\<close> if no such path goes through one
  that it covers. This is shown for one strongly connected component of the keys after another, from
  the last to the first. So the order of the proof takes the place of a rank.\<close>

definition evades :: "scheduling \<Rightarrow> 's graph \<Rightarrow> 's rel \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's demand \<Rightarrow>
    's demand list \<Rightarrow> thread list \<Rightarrow> 's \<Rightarrow> (nat \<Rightarrow> counters) \<Rightarrow> (nat \<Rightarrow> 's) \<Rightarrow>
    (nat \<Rightarrow> edge option) \<Rightarrow> nat \<Rightarrow> bool"
  where "evades F G R M Q Xs ts s0 pcs ss ls n \<longleftrightarrow>
    is_path G R pcs ss ls \<and> scheduled_path F G pcs ss ls \<and> suits F M \<and> (\<forall>j. \<not> at_fault M (ss j)) \<and>
    (\<forall>j t l b. ls j = Some (Edge t l b) \<longrightarrow> steady M t (ss j) (ss (Suc j))) \<and>
    (\<forall>X \<in> set Xs. \<forall>m. \<exists>j \<ge> m. \<not> covering G M X s0 (pcs j) (ss j)) \<and>
    (\<forall>j \<ge> n. \<not> covering G M Q s0 (pcs j) (ss j) \<and>
      (\<forall>t \<in> set ts. \<not> covering G M (able G M t) s0 (pcs j) (ss j)))"

definition helped :: "scheduling \<Rightarrow> 's graph \<Rightarrow> 's rel \<Rightarrow> ('s, 'c) merging \<Rightarrow> 's demand \<Rightarrow>
    's demand list \<Rightarrow> thread list \<Rightarrow> 's demand"
  where "helped F G R M Q Xs ts s0 pc s \<longleftrightarrow>
    (\<forall>us pcs ss ls n. covers G M us (pcs n) (ss n) pc s \<longrightarrow> \<not> evades F G R M Q Xs ts s0 pcs ss ls n)"

lemma evadesD:
  assumes "evades F G R M Q Xs ts s0 pcs ss ls n"
  shows "is_path G R pcs ss ls" "scheduled_path F G pcs ss ls" "\<not> at_fault M (ss j)"
    and "X \<in> set Xs \<Longrightarrow> \<exists>j \<ge> m. \<not> covering G M X s0 (pcs j) (ss j)"
    and "\<not> covering G M Q s0 (pcs n) (ss n)"
    and "t \<in> set ts \<Longrightarrow> \<not> covering G M (able G M t) s0 (pcs n) (ss n)"
    and "ls j = Some (Edge t l b) \<Longrightarrow> steady M t (ss j) (ss (Suc j))"
    and "suits F M"
  using assms by (simp_all add: evades_def)

lemma helped_answered: "holds V Q k \<Longrightarrow> holds V (helped F G R M Q Xs ts) k"
  unfolding holds_def helped_def by (blast dest: evadesD(5)[unfolded covering_def])

lemma helped_able: "holds V (able G M t) k \<Longrightarrow> holds V (helped F G R M Q Xs (t # ts)) k"
  unfolding holds_def helped_def
  by (blast dest: evadesD(6)[OF _ list.set_intros(1), unfolded covering_def])

lemma helped_still: "holds V (helped F G R M Q Xs ts) k \<Longrightarrow> holds V (helped F G R M Q Xs (t # ts)) k"
proof -
  have "evades F G R M Q Xs (t # ts) s0 pcs ss ls n \<Longrightarrow> evades F G R M Q Xs ts s0 pcs ss ls n"
    for s0 pcs ss ls n
    by (simp add: evades_def)
  then show "holds V (helped F G R M Q Xs ts) k \<Longrightarrow> ?thesis" unfolding holds_def helped_def by blast
qed

lemma helpedD:
  assumes "evades F G R M Q Xs ts s0 pcs ss ls n" "n \<le> j"
  shows "\<not> covering G M (helped F G R M Q Xs ts) s0 (pcs j) (ss j)"
proof -
  from assms have "evades F G R M Q Xs ts s0 pcs ss ls j" by (simp add: evades_def)
  then show ?thesis unfolding covering_def helped_def by blast
qed

lemma covering_every:
  "every (holds V \<Phi>) C \<Longrightarrow> covering G M (seen V (inside C)) s0 pc s \<Longrightarrow> covering G M \<Phi> s0 pc s"
  unfolding covering_def every_def holds_def seen_def inside_def by blast

context
  fixes G :: "'s graph" and R and M :: "('s, 'c) merging"
  assumes movers: "movers G R M"
begin

lemma component_helped:
  assumes closed: "every (leads_into G R M V K (near C (holds V (helped F G R M Q Xs ts)))) C"
    and absurd: "\<And>s0 pcs ss ls n. evades F G R M Q Xs ts s0 pcs ss ls n \<Longrightarrow>
      \<forall>j \<ge> n. covering G M (seen V (inside C)) s0 (pcs j) (ss j) \<Longrightarrow> False"
  shows "every (holds V (helped F G R M Q Xs ts)) C"
proof -
  let ?in = "covering G M (seen V (inside C))"
  have "?in s0 (pcs j) (ss j)"
    if "n \<le> j" and evades: "evades F G R M Q Xs ts s0 pcs ss ls n" and "?in s0 (pcs n) (ss n)"
    for s0 pcs ss ls n j
    using \<open>n \<le> j\<close>
  proof (induction rule: dec_induct)
    case (step j)
    note path = evadesD(1)[OF evades]
    have "covering G M (seen V (near C (holds V (helped F G R M Q Xs ts)))) s0 (pcs (Suc j)) (ss (Suc
      j))"
      by (rule covering_onward[OF movers closed step(3) evadesD(3)[OF evades]], simp add: near_def)
        (use path_rests[OF path, of j] path_takes[OF path, of j] in \<open>cases "ls j"; blast\<close>)
    moreover from step have "\<not> covering G M (helped F G R M Q Xs ts) s0 (pcs (Suc j)) (ss (Suc j))"
      by (intro helpedD[OF evades]) simp
    ultimately show ?case unfolding covering_def seen_def near_def inside_def holds_def by blast
  qed fact
  then have "\<not> ?in s0 (pcs n) (ss n)" if "evades F G R M Q Xs ts s0 pcs ss ls n" for s0 pcs ss ls n
    using absurd[OF that] that by blast
  then show ?thesis
    unfolding every_def holds_def helped_def covering_def seen_def inside_def by blast
qed

text \<open>A thread whose steps all lead out of the component can only catch up.\<close>

lemma only_catches_up:
  assumes leaves: "every (moves G M V K t (soon G M V (holds V (helped F G R M Q Xs ts)))) C"
    and evades: "evades F G R M Q Xs ts s0 pcs ss ls n" "n \<le> j"
    and covers: "covers G M us (pcs j) (ss j) pc s" "V s0 pc s \<in> C"
      and label: "ls j = Some (Edge t l b)"
  obtains "t \<in> set us" "quiet M t l" "covers G M (remove1 t us) (pcs (Suc j)) (ss (Suc j)) pc s"
proof -
  from leaves covers(2)
  have "moves G M V K t (soon G M V (holds V (helped F G R M Q Xs ts))) (V s0 pc s)"
    by (simp add: every_def)
  from movers covers(1) evadesD(3)[OF evades(1)] this path_takes[OF evadesD(1)[OF evades(1)] label]
  show thesis
  proof (cases rule: covered_takes[where V = V, consumes 5, case_names caught_up watched along])
    case watched
    with evadesD(8)[OF evades(1)] show thesis by (cases F) (simp_all add: watching_def)
  next
    case along
    with helpedD[OF evades(1), of "Suc j"] evades(2) show thesis by (auto dest: covering_holds)
  qed (rule that)
qed

lemma not_due:
  assumes leaves: "every (moves G M V K t (soon G M V (holds V (helped (Fair F) G R M Q Xs ts)))) C"
    and evades: "evades (Fair F) G R M Q Xs ts s0 pcs ss ls n"
    and within: "\<forall>j \<ge> n. covering G M (seen V (inside C)) s0 (pcs j) (ss j)"
  shows "\<not> due F (\<lambda>j. covering G M (able G M t) s0 (pcs j) (ss j))"
proof
  assume due: "due F (\<lambda>j. covering G M (able G M t) s0 (pcs j) (ss j))"
  then have "F \<noteq> Plain" by auto
  moreover from due have "due F (\<lambda>j. \<exists>us pc s l.
      covers G M us (pcs j) (ss j) pc s \<and> \<not> quiet M t l \<and> movable G t l pc s)"
    by (rule due_later) (unfold covering_def able_def, blast)
  moreover from evadesD(2)[OF evades] have "fair_path F G pcs ss ls" by simp
  ultimately have "\<exists>j \<ge> n. \<exists>l b. \<not> quiet M t l \<and> ls j = Some (Edge t l b)"
    by (intro movers.covers_fair[OF movers evadesD(1)[OF evades],
      where F = F] evadesD(3,7,8)[OF evades])
  then obtain j l b where "n \<le> j" "\<not> quiet M t l" and label: "ls j = Some (Edge t l b)"
    by blast
  moreover from within this(1) obtain us pc s where "covers G M us (pcs j) (ss j) pc s"
    "V s0 pc s \<in> C"
    unfolding covering_def seen_def inside_def by blast
  ultimately show False using only_catches_up[where V = V, OF leaves evades] by metis
qed

theorem component_settled:
  assumes "X \<in> set Xs"
    and "every (leads_into G R M V K (near C (holds V (helped F G R M Q Xs ts)))) C"
    and "every (holds V X) C"
  shows "every (holds V (helped F G R M Q Xs ts)) C"
  using assms(2)
  by (rule component_helped) (blast dest: evadesD(4)[OF _ assms(1)] covering_every[OF assms(3)])

theorem component_weak:
  assumes "every (leads_into G R M V K (near C (holds V (helped (Fair Weak) G R M Q Xs ts)))) C"
    and leaves: "every (moves G M V K t (soon G M V (holds V (helped (Fair Weak) G R M Q Xs ts)))) C"
    and able: "every (holds V (able G M t)) C"
  shows "every (holds V (helped (Fair Weak) G R M Q Xs ts)) C"
  using assms(1)
  by (rule component_helped)
    (frule (1) not_due[OF leaves], unfold due.simps, blast dest: covering_every[OF able])

theorem component_strong:
  assumes "every (leads_into G R M V K (near C (holds V (helped (Fair Strong) G R M Q Xs ts)))) C"
    and leaves: "every (moves G M V K t (soon G M V (holds V (helped (Fair Strong) G R M Q Xs ts))))
      C"
    and rest: "every (holds V (helped (Fair Strong) G R M Q Xs (t # ts))) C"
  shows "every (holds V (helped (Fair Strong) G R M Q Xs ts)) C"
  using assms(1)
proof (rule component_helped)
  fix s0 pcs ss ls n
  assume evades: "evades (Fair Strong) G R M Q Xs ts s0 pcs ss ls n"
    and within: "\<forall>j \<ge> n. covering G M (seen V (inside C)) s0 (pcs j) (ss j)"
  from not_due[OF leaves evades within] obtain m
    where "\<forall>j \<ge> m. \<not> covering G M (able G M t) s0 (pcs j) (ss j)"
    by auto
  with evades have "evades (Fair Strong) G R M Q Xs (t # ts) s0 pcs ss ls (m + n)"
    by (simp add: evades_def)
  from helpedD[OF this order_refl] within[rule_format, OF le_add2, THEN covering_every[OF rest]]
  show False by blast
qed

text \<open>Where the threads are least behind, none can take a step any more. Yet one is always enabled.\<close>

theorem component_minimal:
  assumes closed: "every (leads_into G R M V K (near C (holds V (helped Minimal G R M Q Xs ts)))) C"
    and leaves: "every (all_move G M V K (soon G M V (holds V (helped Minimal G R M Q Xs ts)))) C"
    and lively: "every (holds V (lively G)) C"
  shows "every (holds V (helped Minimal G R M Q Xs ts)) C"
  using closed
proof (rule component_helped)
  fix s0 pcs ss ls n
  assume evades: "evades Minimal G R M Q Xs ts s0 pcs ss ls n"
    and within: "\<forall>j \<ge> n. covering G M (seen V (inside C)) s0 (pcs j) (ss j)"
  note sound = evadesD(3)[OF evades]
  define behind
    where "behind us j \<longleftrightarrow> n \<le> j \<and> (\<exists>pc s. covers G M us (pcs j) (ss j) pc s \<and> V s0 pc s \<in> C)"
    for us j
  from within obtain first where "behind first n"
    unfolding behind_def covering_def seen_def inside_def by blast
  then obtain us m where start: "behind us m"
    and least: "\<And>es j. behind es j \<Longrightarrow> length us \<le> length es"
    using ex_has_least_nat[of "\<lambda>us. \<exists>j. behind us j" first length] by blast
  have rests: "ls j = None" if here: "behind us j" for j
  proof (rule ccontr)
    assume "ls j \<noteq> None"
    then obtain t l b where label: "ls j = Some (Edge t l b)" by (metis edge.exhaust option.exhaust)
    from here obtain pc s where "n \<le> j"
      and covers: "covers G M us (pcs j) (ss j) pc s" "V s0 pc s \<in> C"
      unfolding behind_def by blast
    from leaves have "every (moves G M V K t (soon G M V (holds V (helped Minimal G R M Q Xs ts))))
      C"
      by (simp add: every_def all_move_def)
    from only_catches_up[where V = V, OF this evades \<open>n \<le> j\<close> covers label]
    have "t \<in> set us" and "covers G M (remove1 t us) (pcs (Suc j)) (ss (Suc j)) pc s" by blast+
    moreover from this(2) covers(2) \<open>n \<le> j\<close> have "length us \<le> length (remove1 t us)"
      by (intro least[of _ "Suc j"]) (auto simp: behind_def)
    ultimately show False by (cases us) (auto simp: length_remove1 simp del: remove1.simps)
  qed
  have stays: "behind us j" if "m \<le> j" for j
    using that
  proof (induction rule: dec_induct)
    case (step j)
    let ?N = "near C (holds V (helped Minimal G R M Q Xs ts))"
    from step obtain pc s where "n \<le> j" and covers: "covers G M us (pcs j) (ss j) pc s"
      and "V s0 pc s \<in> C"
      unfolding behind_def by blast
    with closed have "disturbs (grafted R M) V ?N (V s0 pc s)" "?N (V s0 pc s)"
      by (simp_all add: every_def leads_into_def near_def)
    with path_rests[OF evadesD(1)[OF evades] rests[OF step(3)]]
    obtain r where "covers G M us (pcs (Suc j)) (ss (Suc j)) pc r" "?N (V s0 pc r)"
      using covered_rests[where V = V, OF movers covers sound] by metis
    moreover from \<open>n \<le> j\<close> have "n \<le> Suc j" by simp
    moreover note helpedD[OF evades this]
    ultimately show ?case unfolding behind_def covering_def near_def holds_def by blast
  qed (fact start)
  have "\<exists>e. enabled G e (pcs j) (ss j)" if "m \<le> j" for j
  proof -
    from stays[OF that] lively obtain pc s e where "covers G M us (pcs j) (ss j) pc s"
      "enabled G e pc s"
      unfolding behind_def every_def holds_def lively_def by blast
    then show ?thesis by (rule movers.covers_enabled[OF movers _ sound])
  qed
  with evadesD(2)[OF evades, unfolded scheduled_path.simps, rule_format, of m]
  obtain j where "m \<le> j" "ls j \<noteq> None" by blast
  with rests[OF stays[of j]] show False by simp
qed

end

end
