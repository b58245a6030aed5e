section \<open>A formula from an automaton for its negation\<close>

theory Automata
  imports Temporal Escorts
begin

text \<open>Each state of the automaton stands for a debt: some \<open>Until\<close>s that are true and not yet met, and
  some that are false and not yet broken. On a computation that refutes the formula, the automaton can
  move so that its debt is always right. No \<open>Until\<close> is then owed for ever. So the formula holds if, on
  each fair computation, the automaton ends up owing one for ever. Nothing is assumed of how the
  automaton was made: its moves are checked one by one.\<close>

fun unmet :: "'s formula \<Rightarrow> 's formula"
  where "unmet (Until f g) = Both (Until f g) (Negated g)" | "unmet _ = Condition {}"

fun unbroken :: "'s formula \<Rightarrow> 's formula"
  where "unbroken (Until f g) = Both (Negated (Until f g)) f" | "unbroken _ = Condition {}"

lemma Until_laws:
  assumes "u = Until f g"
  shows "true_at \<sigma> i u \<longleftrightarrow> true_at \<sigma> i g \<or> true_at \<sigma> i f \<and> true_at \<sigma> (Suc i) u"
    and "true_at \<sigma> i (unmet u) \<longleftrightarrow> true_at \<sigma> i u \<and> \<not> true_at \<sigma> i g"
    and "true_at \<sigma> i (unbroken u) \<longleftrightarrow> \<not> true_at \<sigma> i u \<and> true_at \<sigma> i f"
  unfolding assms by (rule Until_unfolded) (simp_all del: true_at.simps(4))

lemma met_at_last: "\<exists>j \<ge> i. \<not> true_at \<sigma> j (unmet u)"
proof (cases u)
  case (Until f g)
  then show ?thesis by (cases "true_at \<sigma> i u") (simp_all, blast+)
qed auto

lemma sees_debts: "sees_only mark u \<Longrightarrow> sees_only mark (unmet u) \<and> sees_only mark (unbroken u)"
  by (cases u) simp_all

text \<open>The level never rises, so it is constant in the end.\<close>

datatype 's debt = Debt (level_of: nat) (unmet_of: "'s formula list") (unbroken_of: "'s formula list")

type_synonym 's automaton = "(int \<times> 's debt) list"

fun is_owed :: "(nat \<Rightarrow> 's) \<Rightarrow> nat \<Rightarrow> 's debt \<Rightarrow> bool"
  where "is_owed \<sigma> i (Debt _ us vs) \<longleftrightarrow>
    list_all (\<lambda>u. true_at \<sigma> i (unmet u)) us \<and> list_all (\<lambda>v. true_at \<sigma> i (unbroken v)) vs"

definition may_enter :: "'s automaton \<Rightarrow> (nat \<Rightarrow> 's) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> int \<Rightarrow> bool"
  where "may_enter A \<sigma> i l m \<longleftrightarrow>
    (case map_of A m of Some d \<Rightarrow> level_of d \<le> l \<and> is_owed \<sigma> i d | None \<Rightarrow> False)"

lemma may_enter_if:
  "may_enter A \<sigma> i l (if c then m else n) \<longleftrightarrow> c \<and> may_enter A \<sigma> i l m \<or> \<not> c \<and> may_enter A \<sigma> i l n"
  by simp

definition moves_on :: "'s automaton \<Rightarrow> (int \<Rightarrow> 's \<Rightarrow> int list) \<Rightarrow> int \<times> 's debt \<Rightarrow> bool"
  where "moves_on A nexts = (\<lambda>(m, d). \<forall>\<sigma> i. is_owed \<sigma> i d \<longrightarrow>
    list_ex (may_enter A \<sigma> (Suc i) (level_of d)) (nexts m (\<sigma> (Suc i))))"

lemma moves_onI:
  "(\<And>\<sigma> i. is_owed \<sigma> i (Debt l us vs) \<longrightarrow> list_ex (may_enter A \<sigma> (Suc i) l) (nexts m (\<sigma> (Suc i))))
    \<Longrightarrow> moves_on A nexts (m, Debt l us vs)"
  by (simp add: moves_on_def del: is_owed.simps)

lemma each_entry: "list_all P []" "P x \<Longrightarrow> list_all P xs \<Longrightarrow> list_all P (x # xs)"
  by simp_all

lemma debt_lists:
  "list_all P [] \<longleftrightarrow> True" "list_all P (x # xs) \<longleftrightarrow> P x \<and> list_all P xs"
  "list_ex P [] \<longleftrightarrow> False" "list_ex P (x # xs) \<longleftrightarrow> P x \<or> list_ex P xs"
  by simp_all

lemmas debt_rules = debt_lists is_owed.simps may_enter_if

text \<open>The automaton follows each sequence of states that refutes \<open>f\<close>. Its states are at most \<open>n\<close>.\<close>

definition follows_refutations ::
    "('s \<Rightarrow> 'm) \<Rightarrow> 's formula \<Rightarrow> 's automaton \<Rightarrow> int \<Rightarrow> ('s \<Rightarrow> int list) \<Rightarrow> (int \<Rightarrow> 's \<Rightarrow> int list) \<Rightarrow> bool"
  where "follows_refutations mark f A n firsts nexts \<longleftrightarrow>
    (\<forall>\<sigma>. \<not> true_at \<sigma> 0 f \<longrightarrow> (\<exists>l. list_ex (may_enter A \<sigma> 0 l) (firsts (\<sigma> 0)))) \<and>
    list_all (moves_on A nexts) A \<and>
    list_all (\<lambda>(m, d). 0 \<le> m \<and> m \<le> n \<and> list_all (sees_only mark) (unmet_of d @ unbroken_of d)) A"

lemma follows_refutationsI:
  assumes "\<And>\<sigma>. \<not> true_at \<sigma> 0 f \<longrightarrow> list_ex (may_enter A \<sigma> 0 l) (firsts (\<sigma> 0))"
    and "list_all (moves_on A nexts) A"
    and "list_all (\<lambda>(m, d). 0 \<le> m \<and> m \<le> n \<and> list_all (sees_only mark) (unmet_of d @ unbroken_of d)) A"
  shows "follows_refutations mark f A n firsts nexts"
  using assms unfolding follows_refutations_def by blast

lemma sees_rules:
  "(\<And>s s'. mark s' = mark s \<Longrightarrow> s' \<in> A \<longleftrightarrow> s \<in> A) \<Longrightarrow> sees_only mark (Condition A)"
  "sees_only mark f \<Longrightarrow> sees_only mark (Negated f)"
  "sees_only mark f \<Longrightarrow> sees_only mark g \<Longrightarrow> sees_only mark (Both f g)"
  "sees_only mark f \<Longrightarrow> sees_only mark g \<Longrightarrow> sees_only mark (Until f g)"
  unfolding sees_only.simps by blast+

lemma constant_at_last:
  fixes f :: "nat \<Rightarrow> nat"
  assumes "\<And>i. f (Suc i) \<le> f i"
  obtains n where "\<And>j. n \<le> j \<Longrightarrow> f j = f n"
proof -
  obtain n where "\<forall>j. f n \<le> f j" using ex_has_least_nat[of "\<lambda>_. True" 0 f] by blast
  with lift_Suc_antimono_le[of f, OF assms] show thesis by (intro that[of n] antisym) auto
qed

lemma invariant_settles:
  assumes "invariant \<rho> R P p Q"
  shows "settles_in S \<rho> R P p [Q]"
proof -
  have "state_of (sq j) \<in> Q" if "sq \<in> scheduled S \<rho> p" "sq \<in> Env_inf R" "sq \<in> Input_inf P" for sq j
    using throughout_reachable[OF assms[unfolded invariant_def] _
      run_reachable[OF scheduled_runs[OF that(1)] that(2)]] that(3)
    by (simp add: Input_inf_def)
  then show ?thesis by (simp add: settles_in_def)
qed

lemma stabilises_settles: "stabilises S \<rho> R P p Q \<Longrightarrow> settles_in S \<rho> R P p [Q]"
  by (simp add: settles_in_def stabilises_def)

text \<open>Within each of the sets \<open>Qs\<close>, the automaton owes an \<open>Until\<close> that depends on its level alone.\<close>

theorem (in escorting) temporal_by_automaton:
  assumes automaton: "follows_refutations mark f A n firsts nexts"
    and program: "escorts p p'" and code: "\<forall>i. escorts (\<rho> i) (\<rho>' i)"
    and starts: "\<And>s m cs. s \<in> P \<and> m \<in> set (firsts s) \<and> 0 \<le> m \<and> m \<le> n \<longrightarrow> e s m cs \<in> P'"
    and idle: "\<And>t. (t, t) \<in> R'"
    and rely: "\<And>s s' m m' cs. (s, s') \<in> R \<and> m' \<in> set (nexts m s') \<and> 0 \<le> m' \<and> m' \<le> n \<longrightarrow>
      s = s' \<or> (e s m cs, e s' m' cs) \<in> R'"
    and settles: "settles_in S \<rho>' R' P' p' Qs" and "S \<noteq> Fair Plain"
    and debts: "list_all2 (\<lambda>Q us. list_all (\<lambda>(m, d).
      (\<forall>s cs. e s m cs \<notin> Q) \<or> us ! level_of d \<in> set (unmet_of d)) A) Qs uss"
  shows "temporal S \<rho> R P p f"
  unfolding temporal_def
proof (intro ballI, rule ccontr)
  fix sq assume sq: "sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P"
  define \<sigma> where "\<sigma> = (\<lambda>i. state_of (sq i))"
  assume "\<not> true_at (\<lambda>i. state_of (sq i)) 0 f"
  define debt where "debt m = the (map_of A m)" for m
  define fits where "fits i m \<longleftrightarrow> map_of A m = Some (debt m) \<and> is_owed \<sigma> i (debt m)" for i m
  have enters: "may_enter A \<sigma> i l m \<longleftrightarrow> fits i m \<and> level_of (debt m) \<le> l" for i l m
    by (auto simp: may_enter_def fits_def debt_def split: option.splits)
  have member: "(m, debt m) \<in> set A" if "fits i m" for i m
    using that by (auto simp: fits_def dest: map_of_SomeD)
  note parts = automaton[unfolded follows_refutations_def list_all_iff list_ex_iff]
  from parts \<open>\<not> true_at _ 0 f\<close> obtain m0 where m0: "m0 \<in> set (firsts (\<sigma> 0))" "fits 0 m0"
    unfolding \<sigma>_def[symmetric] using enters by blast
  have known: "0 \<le> m \<and> m \<le> n \<and> (\<forall>u \<in> set (unmet_of (debt m) @ unbroken_of (debt m)). sees_only mark u)"
    if "fits i m" for i m
    using bspec[OF parts[THEN conjunct2, THEN conjunct2] member[OF that]] by simp
  have rests: "fits (Suc i) m" if m: "fits i m" and same: "mark (\<sigma> (Suc i)) = mark (\<sigma> i)" for i m
  proof -
    have "true_at \<sigma> (Suc i) (unmet u) = true_at \<sigma> i (unmet u) \<and>
        true_at \<sigma> (Suc i) (unbroken u) = true_at \<sigma> i (unbroken u)" if "sees_only mark u" for u
      using sees_debts[OF that] stuttering[of mark \<sigma> i, OF same] by blast
    with known[OF m] m show ?thesis by (cases "debt m") (simp add: fits_def list_all_iff)
  qed
  have moves: "\<exists>m' \<in> set (nexts m (\<sigma> (Suc i))). fits (Suc i) m' \<and> level_of (debt m') \<le> level_of (debt m)"
    if "fits i m" for i m
  proof -
    from parts member[OF that] have "moves_on A nexts (m, debt m)" by blast
    moreover from that have "is_owed \<sigma> i (debt m)" by (simp add: fits_def)
    ultimately show ?thesis unfolding moves_on_def list_ex_iff prod.case enters[symmetric] by blast
  qed
  have disturbed: "\<sigma> (Suc i) = \<sigma> i \<or> (e (\<sigma> i) m cs, e (\<sigma> (Suc i)) m' cs) \<in> R'"
    if "(\<sigma> i, \<sigma> (Suc i)) \<in> R" "m' \<in> set (nexts m (\<sigma> (Suc i)))" "fits (Suc i) m'" for i m m' cs
    using rely[of "\<sigma> i" "\<sigma> (Suc i)" m' m cs] that known[OF that(3)] by auto
  obtain sq' ms cs where sq': "sq' \<in> scheduled S \<rho>' p'" "sq' \<in> Env_inf R'"
    and states: "\<And>i. state_of (sq' i) = e (\<sigma> i) (ms i) (cs i)" and "ms 0 = m0"
    and fits: "\<And>i. fits i (ms i)" and levels: "\<And>i. level_of (debt (ms (Suc i))) \<le> level_of (debt (ms i))"
    by (rule escorted_run[where \<rho> = \<rho> and \<rho>' = \<rho>' and \<sigma> = \<sigma> and sq = sq and R = R and R' = R' and
          fits = fits and rank = "\<lambda>m. level_of (debt m)",
          OF program code[rule_format] \<open>S \<noteq> Fair Plain\<close> _ _ _ idle disturbed m0(2) rests moves])
      (use sq in \<open>auto simp: \<sigma>_def\<close>)
  from sq m0 known[OF m0(2)] starts \<open>ms 0 = m0\<close> have "sq' \<in> Input_inf P'"
    by (simp add: Input_inf_def states \<sigma>_def)
  with sq' settles obtain Q k where "Q \<in> set Qs" and inside: "\<forall>j \<ge> k. state_of (sq' j) \<in> Q"
    unfolding settles_in_def by blast
  with debts obtain us
    where us: "\<forall>(m, d) \<in> set A. (\<forall>s cs. e s m cs \<notin> Q) \<or> us ! level_of d \<in> set (unmet_of d)"
    unfolding list_all2_conv_all_nth in_set_conv_nth[of Q] list_all_iff by blast
  obtain l where l: "\<And>j. l \<le> j \<Longrightarrow> level_of (debt (ms j)) = level_of (debt (ms l))"
    using constant_at_last[of "\<lambda>i. level_of (debt (ms i))", OF levels] by blast
  from met_at_last obtain j
    where j: "k + l \<le> j" "\<not> true_at \<sigma> j (unmet (us ! level_of (debt (ms l))))" by blast
  from inside j(1) have "e (\<sigma> j) (ms j) (cs j) \<in> Q" by (simp flip: states)
  with bspec[OF us member[OF fits[of j]]] l[of j] j(1)
  have "us ! level_of (debt (ms l)) \<in> set (unmet_of (debt (ms j)))" by auto
  with fits[of j] j(2) show False by (cases "debt (ms j)") (simp add: fits_def list_all_iff)
qed

end
