section \<open>Program positions (Section 9.1)\<close>

theory Positions
  imports Steps
begin

type_synonym position = "nat list"

text \<open>A redex is a term that is rewritten as a whole: the paper gives it the one position 0.\<close>

fun redex :: "'s com \<Rightarrow> bool"
  where
    "redex Skip \<longleftrightarrow> False"
  | "redex (p ;; q) \<longleftrightarrow> p = Skip"
  | "redex (Par ps) \<longleftrightarrow> (\<forall>p \<in> set ps. p = Skip)"
  | "redex _ \<longleftrightarrow> True"

fun lookup :: "'s com \<Rightarrow> position \<Rightarrow> 's com option"
  where
    "lookup p [] = None"
  | "lookup p (i # x) =
      (if x = [] then if i = 0 then Some p else None
       else case p of
         q ;; _ \<Rightarrow> if i = 0 then lookup q x else None
       | Par ps \<Rightarrow> if 0 < i \<and> i \<le> length ps then lookup (ps ! (i - 1)) x else None
       | _ \<Rightarrow> None)"

text \<open>\<open>replace p u x\<close> is \<open>p\<close> with \<open>u\<close> at position \<open>x\<close>.\<close>

fun replace :: "'s com \<Rightarrow> 's com \<Rightarrow> position \<Rightarrow> 's com"
  where
    "replace p u [] = p"
  | "replace p u (i # x) =
      (if x = [] then u
       else case p of
         q ;; r \<Rightarrow> replace q u x ;; r
       | Par ps \<Rightarrow> Par (ps[i - 1 := replace (ps ! (i - 1)) u x])
       | _ \<Rightarrow> p)"

definition redex_at :: "'s com \<Rightarrow> position \<Rightarrow> 's com \<Rightarrow> bool"
  where "redex_at p x u \<longleftrightarrow> lookup p x = Some u \<and> redex u"

definition pos :: "'s com \<Rightarrow> position set"
  where "pos p = {x. \<exists>u. redex_at p x u}"

text \<open>A program step with its fired position.\<close>

definition fires :: "'s code \<Rightarrow> position \<Rightarrow> 's config \<Rightarrow> 's config \<Rightarrow> bool"
  where "fires \<rho> x c c' \<longleftrightarrow>
    (\<exists>u u'. redex_at (fst c) x u \<and> step \<rho> (u, snd c) (u', snd c') \<and> fst c' = replace (fst c) u' x)"

lemma redex_at_Nil [simp]: "\<not> redex_at p [] u"
  by (simp add: redex_at_def)

lemma redex_at_here: "redex p \<Longrightarrow> redex_at p [0] p"
  by (simp add: redex_at_def)

lemma redex_at_seq: "redex_at p x u \<Longrightarrow> redex_at (p ;; q) (0 # x) u"
  by (cases "x = []") (simp_all add: redex_at_def)

lemma redex_at_par: "i < length ps \<Longrightarrow> redex_at (ps ! i) x u \<Longrightarrow> redex_at (Par ps) (Suc i # x) u"
  by (cases "x = []") (simp_all add: redex_at_def)

lemma redex_atE [consumes 1, case_names here seq par]:
  assumes "redex_at p x u"
  obtains "x = [0]" "u = p" "redex p"
    | q r y where "p = q ;; r" "x = 0 # y" "y \<noteq> []" "redex_at q y u"
    | ps i y where "p = Par ps" "x = Suc i # y" "y \<noteq> []" "i < length ps" "redex_at (ps ! i) y u"
proof -
  from assms obtain j y where x: "x = j # y" by (cases x) auto
  show thesis
    using assms that unfolding x redex_at_def
    by (cases j) (auto split: if_splits com.splits simp: Suc_le_eq)
qed

lemma redex_at_Skip [simp]: "\<not> redex_at Skip x u"
  by (auto elim: redex_atE)

lemma redex_at_unique: "redex_at p x u \<Longrightarrow> redex_at p x v \<Longrightarrow> u = v"
  by (simp add: redex_at_def)

lemma fires_here: "redex p \<Longrightarrow> step \<rho> (p, s) c \<Longrightarrow> fires \<rho> [0] (p, s) c"
  by (cases c) (auto simp: fires_def redex_at_def)

lemma fires_seq: "fires \<rho> x (p, s) (p', s') \<Longrightarrow> fires \<rho> (0 # x) (p ;; q, s) (p' ;; q, s')"
  unfolding fires_def by (cases "x = []") (auto intro: redex_at_seq)

lemma fires_par:
  "i < length ps \<Longrightarrow> fires \<rho> x (ps ! i, s) (p', s') \<Longrightarrow>
    fires \<rho> (Suc i # x) (Par ps, s) (Par (ps[i := p']), s')"
  unfolding fires_def by (cases "x = []") (auto intro: redex_at_par)

lemma firesE [consumes 1, case_names here seq par]:
  assumes "fires \<rho> x (p, s) (p', s')"
  obtains "x = [0]" "redex p" "step \<rho> (p, s) (p', s')"
    | q q' r y where "p = q ;; r" "p' = q' ;; r" "x = 0 # y" "fires \<rho> y (q, s) (q', s')"
    | ps i q' y where "p = Par ps" "p' = Par (ps[i := q'])" "x = Suc i # y" "i < length ps"
        "fires \<rho> y (ps ! i, s) (q', s')"
proof -
  from assms obtain u u' where at: "redex_at p x u"
    and rest: "step \<rho> (u, s) (u', s')" "p' = replace p u' x"
    by (auto simp: fires_def)
  from at show thesis
  proof (cases rule: redex_atE)
    case here
    with rest that(1) show ?thesis by simp
  next
    case (seq q r y)
    with rest show ?thesis by (intro that(2)[of q r "replace q u' y" y]) (auto simp: fires_def)
  next
    case (par ps i y)
    with rest show ?thesis
      by (intro that(3)[of ps i "replace (ps ! i) u' y" y]) (auto simp: fires_def)
  qed
qed

lemma fires_Skip [simp]: "\<not> fires \<rho> x (Skip, s) c"
  by (simp add: fires_def)

lemma fires_step: "fires \<rho> x c c' \<Longrightarrow> step \<rho> c c'"
proof -
  have "fires \<rho> x (p, s) (p', s') \<Longrightarrow> step \<rho> (p, s) (p', s')" for p s p' s'
  proof (induction x arbitrary: p p')
    case Nil
    then show ?case by (simp add: fires_def)
  next
    case (Cons i x)
    from Cons.prems show ?case
      by (cases rule: firesE) (auto intro: step_seq step_par Cons.IH)
  qed
  then show "fires \<rho> x c c' \<Longrightarrow> step \<rho> c c'" by (cases c, cases c') simp
qed

lemma step_fires: "step \<rho> c c' \<Longrightarrow> \<exists>x. fires \<rho> x c c'"
proof (induction rule: step.induct)
  case step_seq
  then show ?case by (blast intro: fires_seq)
next
  case step_par
  then show ?case by (blast intro: fires_par)
next
  case (step_await s C p s')
  have "steps \<rho> (p, s) (Skip, s')"
    using step_await(2) by (rule rtranclp_mono[THEN predicate2D, rotated]) auto
  with step_await(1) show ?case by (intro exI[of _ "[0]"] fires_here) auto
qed (intro exI[of _ "[0]"] fires_here; auto intro: step.intros)+

lemma step_iff_fires: "step \<rho> c c' \<longleftrightarrow> (\<exists>x. fires \<rho> x c c')"
  using fires_step step_fires by blast

end
