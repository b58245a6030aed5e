section \<open>The method that runs a counterexample\<close>

theory Running
  imports Counterexamples Statement Conversions
begin

text \<open>The simplifier goes through a copy of the state at each read of it, and through the program at
  each move. The method \<open>running\<close> applies the equations of this theory instead, and looks no further
  into a term than their left sides do. It evaluates the first argument of a \<open>Let\<close> at once.\<close>

fun resumed :: "('a \<Rightarrow> 'b) \<Rightarrow> ('a \<times> 's) option \<Rightarrow> ('b \<times> 's) option"
  where
    "resumed f None = None"
  | "resumed f (Some (u, t)) = Some (f u, t)"

primrec fire_among :: "'s code \<Rightarrow> nat \<Rightarrow> position \<Rightarrow> 's com list \<Rightarrow> 's \<Rightarrow> ('s com list \<times> 's) option"
  where
    "fire_among \<rho> i x [] s = None"
  | "fire_among \<rho> i x (p # ps) s = (if i = 0 then None
      else if i = 1 then resumed (\<lambda>u. u # ps) (fire \<rho> x p s)
      else resumed ((#) p) (fire_among \<rho> (i - 1) x ps s))"

lemma resumed_cases: "resumed f c = (case c of None \<Rightarrow> None | Some (u, t) \<Rightarrow> Some (f u, t))"
  by (cases "(f, c)" rule: resumed.cases) simp_all

lemma fire_among_nth:
  "fire_among \<rho> i x ps s = (if 0 < i \<and> i \<le> length ps
    then resumed (\<lambda>u. take (i - 1) ps @ u # drop i ps) (fire \<rho> x (ps ! (i - 1)) s) else None)"
proof (induction ps arbitrary: i)
  case (Cons p ps)
  consider "i = 0" | "i = 1" | k where "i = Suc (Suc k)" by (metis One_nat_def not0_implies_Suc)
  then show ?case by cases (simp_all add: Cons.IH resumed_cases split: option.split)
qed auto

lemma moving_rules:
  "follow \<rho> R c [] = Some c"
  "follow \<rho> R (p, s) ((Environment, t) # ms) =
    (if (s, t) \<in> R then follow \<rho> R (p, t) ms else None)"
  "follow \<rho> R (p, s) ((Program x, t) # ms) =
    (case fire \<rho> x p s of None \<Rightarrow> None | Some (q, u) \<Rightarrow> if u = t then follow \<rho> R (q, t) ms else None)"
  "fire \<rho> [0] p s = contract \<rho> p s"
  "fire \<rho> (0 # j # x) (p ;; q) s = resumed (\<lambda>u. u ;; q) (fire \<rho> (j # x) p s)"
  "fire \<rho> (i # j # x) (Par ps) s = resumed Par (fire_among \<rho> i (j # x) ps s)"
  "contract \<rho> (Skip ;; q) s = Some (q, s)"
  "contract \<rho> (Await C p) s =
    (if s \<in> C then case run_body p s of None \<Rightarrow> None | Some u \<Rightarrow> Some (Skip, u) else None)"
  by (simp_all only: follow.simps fire.simps(2)[of \<rho> _ "j # x"] fire.simps(2)[of \<rho> _ "[]"])
    (simp_all add: fire_among_nth resumed_cases del: fire.simps split: option.split)

lemma connective_rules:
  "(if True then x else y) = x" "(if False then x else y) = y"
  "True \<and> P \<longleftrightarrow> P" "False \<and> P \<longleftrightarrow> False" "True \<or> P \<longleftrightarrow> True" "False \<or> P \<longleftrightarrow> P"
  "(True \<longrightarrow> P) \<longleftrightarrow> P" "(False \<longrightarrow> P) \<longleftrightarrow> True"
  "x \<in> Collect Q \<longleftrightarrow> Q x" "Let x f = f x"
  "list_all Q [] \<longleftrightarrow> True" "list_all Q (x # xs) \<longleftrightarrow> Q x \<and> list_all Q xs"
  by simp_all

lemma cell_stored:
  "(cell k v a)(i := w) = (if i = k then cell k w a else Let (a(i := w)) (cell k v))"
  by (simp add: cell_update)

lemmas running_rules =
  moving_rules resumed.simps fire_among.simps contract.simps(2,3,6,7) run_body.simps(1-4)
  yields.simps is_blocked.simps(1) connective_rules option.case prod.case cell_apply cell_stored
  element_def alter_def selected_cases

ML_file \<open>running.ML\<close>

method_setup running = \<open>Attrib.thms >> Running.method\<close>
  "run the moves of a counterexample, and simplify all goals, with these further rules"

hide_const (open) resumed fire_among

end
