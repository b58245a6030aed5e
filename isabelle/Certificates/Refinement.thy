section \<open>What a claim about two programs means\<close>

theory Refinement
  imports Claims Correspondence
begin

text \<open>A model shows its faults by a flag in the state. If one of its tests can be undefined, it also
  has the function that sets the flag; see @{const tests_defined}.\<close>

datatype 's faults = Faults (fault_flag: "'s \<Rightarrow> bool") (fault_probe: "('s \<Rightarrow> 's) option")

text \<open>The step of the redex \<open>u\<close> from \<open>s\<close> to \<open>s'\<close> raises the flag, or has an undefined test.\<close>

definition faulty :: "'s faults \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool"
  where "faulty \<Phi> u s s' \<longleftrightarrow>
    \<not> fault_flag \<Phi> s \<and> fault_flag \<Phi> s' \<or> (\<exists>f. fault_probe \<Phi> = Some f \<and> f s \<notin> test_of u)"

text \<open>A program step, marked with whether it faults.\<close>

inductive moves :: "'s faults \<Rightarrow> 's code \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> bool \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> bool" for \<Phi> \<rho>
  where
    moves_redex: "redex p \<Longrightarrow> step \<rho> (p, s) (p', s') \<Longrightarrow> b = faulty \<Phi> p s s' \<Longrightarrow> moves \<Phi> \<rho> p s b p' s'"
  | moves_seq: "moves \<Phi> \<rho> p s b p' s' \<Longrightarrow> moves \<Phi> \<rho> (p ;; q) s b (p' ;; q) s'"
  | moves_par: "i < length ps \<Longrightarrow> moves \<Phi> \<rho> (ps ! i) s b p' s' \<Longrightarrow>
      moves \<Phi> \<rho> (Par ps) s b (Par (ps[i := p'])) s'"

text \<open>Definitions 3.1.1 and 3.1.2, up to faults: \<open>p\<close> matches every step of \<open>q\<close>. A step that faults is
  matched by one that faults, and nothing is asked after it. The refining program and its state
  come first, as in the source.\<close>

definition matches :: "'s faults \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's com rel \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "matches \<Phi> \<rho> r X q p \<longleftrightarrow> (q = Skip \<longleftrightarrow> p = Skip) \<and>
    (\<forall>s t b q' s'. (s, t) \<in> r \<longrightarrow> moves \<Phi> \<rho> q s b q' s' \<longrightarrow>
      (\<exists>p' t'. moves \<Phi> \<rho> p t b p' t' \<and> (b \<or> (q', p') \<in> X \<and> (s', t') \<in> r)))"

definition refines :: "'s faults \<Rightarrow> 's code \<Rightarrow> 's rel \<Rightarrow> 's com \<Rightarrow> 's com \<Rightarrow> bool"
  where "refines \<Phi> \<rho> r q p \<longleftrightarrow> (\<exists>X. (q, p) \<in> X \<and> (\<forall>u v. (u, v) \<in> X \<longrightarrow> matches \<Phi> \<rho> r X u v))"

subsection \<open>Marked steps are the program's steps\<close>

lemma moves_step: "moves \<Phi> \<rho> p s b p' s' \<Longrightarrow> step \<rho> (p, s) (p', s')"
  by (induction rule: moves.induct) (simp_all add: step_seq step_par)

lemma moves_at:
  assumes "redex_at p x u" "step \<rho> (u, s) (u', s')"
  shows "moves \<Phi> \<rho> p s (faulty \<Phi> u s s') (replace p u' x) s'"
  using assms(1)
proof (induction x arbitrary: p)
  case (Cons i x)
  from Cons.prems show ?case
  proof (cases rule: redex_atE)
    case here
    with assms(2) show ?thesis by (simp add: moves_redex)
  qed (simp_all add: moves_seq moves_par Cons.IH)
qed simp

lemma step_moves: "step \<rho> (p, s) (p', s') \<Longrightarrow> \<exists>b. moves \<Phi> \<rho> p s b p' s'"
  by (drule step_fires) (auto simp: fires_def intro: moves_at)

lemma moves_redex_at: "moves \<Phi> \<rho> p s b p' s' \<Longrightarrow> \<exists>x u. redex_at p x u \<and> b = faulty \<Phi> u s s'"
proof (induction rule: moves.induct)
  case moves_redex
  then show ?case by (blast intro: redex_at_here)
next
  case moves_seq
  then show ?case by (blast intro: redex_at_seq)
next
  case moves_par
  then show ?case by (blast intro: redex_at_par)
qed

lemma available_iff_moves: "available \<rho> p s \<longleftrightarrow> (\<exists>b p' s'. moves \<Phi> \<rho> p s b p' s')"
  unfolding available_def split_paired_Ex by (blast dest: moves_step step_moves[where \<Phi> = \<Phi>])

lemma moves_Skip [simp]: "\<not> moves \<Phi> \<rho> Skip s b p' s'"
  by (auto dest: moves_step)

lemma moves_redex_iff:
  assumes "redex p"
  shows "moves \<Phi> \<rho> p s b p' s' \<longleftrightarrow> step \<rho> (p, s) (p', s') \<and> b = faulty \<Phi> p s s'"
proof
  assume "moves \<Phi> \<rho> p s b p' s'"
  then show "step \<rho> (p, s) (p', s') \<and> b = faulty \<Phi> p s s'"
    by cases (use assms in \<open>simp_all add: all_set_conv_all_nth\<close>)
qed (simp add: moves_redex assms)

lemma moves_seq_iff:
  "moves \<Phi> \<rho> (p ;; q) s b u s' \<longleftrightarrow>
    p = Skip \<and> u = q \<and> s' = s \<and> \<not> b \<or> (\<exists>p'. moves \<Phi> \<rho> p s b p' s' \<and> u = p' ;; q)"
  (is "?moves \<longleftrightarrow> ?cases")
proof
  assume ?moves
  then show ?cases by cases (auto simp: faulty_def elim: step_SeqE)
qed (auto intro: moves_seq moves_redex step_seq_skip simp: faulty_def)

lemma moves_par_iff:
  "moves \<Phi> \<rho> (Par ps) s b u s' \<longleftrightarrow> (\<forall>p \<in> set ps. p = Skip) \<and> u = Skip \<and> s' = s \<and> \<not> b \<or>
    (\<exists>i p'. i < length ps \<and> moves \<Phi> \<rho> (ps ! i) s b p' s' \<and> u = Par (ps[i := p']))"
  (is "?moves \<longleftrightarrow> ?cases")
proof
  assume ?moves
  then show ?cases
  proof cases
    case moves_redex
    from moves_redex(2) show ?thesis
      by (cases rule: step_ParE) (use moves_redex(1,3) in \<open>simp_all add: faulty_def all_set_conv_all_nth\<close>)
  qed blast
next
  have "\<forall>p \<in> set ps. p = Skip \<Longrightarrow> moves \<Phi> \<rho> (Par ps) s False Skip s"
    by (rule moves_redex) (simp_all add: step_par_skip faulty_def)
  then show "?cases \<Longrightarrow> ?moves" by (elim disjE exE conjE) (simp_all add: moves_par)
qed

subsection \<open>Refinement is the greatest such relation\<close>

lemma matchesI:
  assumes "q = Skip \<longleftrightarrow> p = Skip"
    and "\<And>s t b q' s'. (s, t) \<in> r \<Longrightarrow> moves \<Phi> \<rho> q s b q' s' \<Longrightarrow>
      \<exists>p' t'. moves \<Phi> \<rho> p t b p' t' \<and> (b \<or> (q', p') \<in> X \<and> (s', t') \<in> r)"
  shows "matches \<Phi> \<rho> r X q p"
  unfolding matches_def by (intro conjI allI impI assms)

lemma matches_Skip_iff: "matches \<Phi> \<rho> r X q p \<Longrightarrow> q = Skip \<longleftrightarrow> p = Skip"
  by (simp add: matches_def)

lemma matchesE:
  assumes "matches \<Phi> \<rho> r X q p" "(s, t) \<in> r" "moves \<Phi> \<rho> q s b q' s'"
  obtains p' t' where "moves \<Phi> \<rho> p t b p' t'" "b \<or> (q', p') \<in> X \<and> (s', t') \<in> r"
  using assms(1)[unfolded matches_def, THEN conjunct2, rule_format, OF assms(2,3)] by blast

lemma matches_mono:
  assumes "matches \<Phi> \<rho> r X q p" "X \<subseteq> Y"
  shows "matches \<Phi> \<rho> r Y q p"
  by (rule matchesI[OF matches_Skip_iff[OF assms(1)]], erule (1) matchesE[OF assms(1)])
    (use assms(2) in blast)

lemma refines_matches:
  assumes "refines \<Phi> \<rho> r q p"
  shows "matches \<Phi> \<rho> r {(u, v). refines \<Phi> \<rho> r u v} q p"
proof -
  from assms obtain X where "(q, p) \<in> X" and X: "\<forall>u v. (u, v) \<in> X \<longrightarrow> matches \<Phi> \<rho> r X u v"
    by (auto simp: refines_def)
  then have "matches \<Phi> \<rho> r X q p" by simp
  then show ?thesis by (rule matches_mono) (use X in \<open>auto simp: refines_def\<close>)
qed

text \<open>Where no step from a related state faults, this is the paper's correspondence.\<close>

theorem refines_iff_corr:
  assumes sound: "\<And>s t u b u' v. (s, t) \<in> r \<Longrightarrow> moves \<Phi> \<rho> u s b u' v \<or> moves \<Phi> \<rho> u t b u' v \<Longrightarrow>
    u \<in> U \<Longrightarrow> \<not> b"
    and closed: "\<And>u s u' s'. u \<in> U \<Longrightarrow> step \<rho> (u, s) (u', s') \<Longrightarrow> u' \<in> U" and "q \<in> U" "p \<in> U"
  shows "refines \<Phi> \<rho> r q p \<longleftrightarrow> corr \<rho> \<rho> (r\<inverse>) p q"
proof
  assume "refines \<Phi> \<rho> r q p"
  with \<open>q \<in> U\<close> have "refines \<Phi> \<rho> r q p \<and> q \<in> U" by simp
  then show "corr \<rho> \<rho> (r\<inverse>) p q"
  proof (rule corr_coinduct[where X = "\<lambda>p q. refines \<Phi> \<rho> r q p \<and> q \<in> U"], goal_cases)
    case (1 v u)
    then show ?case using matches_Skip_iff[OF refines_matches] by blast
  next
    case (2 v u t s u' s')
    then have related: "(s, t) \<in> r" and u: "refines \<Phi> \<rho> r u v" "u \<in> U" by simp_all
    from step_moves[OF 2(3)] obtain b where b: "moves \<Phi> \<rho> u s b u' s'" ..
    with sound[OF related _ u(2)] have "\<not> b" by blast
    from refines_matches[OF u(1)] related b obtain v' t'
      where "moves \<Phi> \<rho> v t b v' t'" "b \<or> (u', v') \<in> {(u, v). refines \<Phi> \<rho> r u v} \<and> (s', t') \<in> r"
      by (rule matchesE)
    with \<open>\<not> b\<close> closed[OF u(2) 2(3)] show ?case by (blast dest: moves_step)
  qed
next
  let ?X = "{(u, v). corr \<rho> \<rho> (r\<inverse>) v u \<and> u \<in> U \<and> v \<in> U}"
  have "matches \<Phi> \<rho> r ?X u v" if uv: "corr \<rho> \<rho> (r\<inverse>) v u" "u \<in> U" "v \<in> U" for u v
    unfolding matches_def
  proof (intro conjI allI impI, goal_cases)
    case 1
    from corr_Skip_iff[OF uv(1)] show ?case by simp
  next
    case (2 s t b u' s')
    from uv(1) converseI[OF 2(1)] moves_step[OF 2(2)] obtain v' t'
      where v': "step \<rho> (v, t) (v', t')" "corr \<rho> \<rho> (r\<inverse>) v' u'" "(t', s') \<in> r\<inverse>"
      by (rule corr_step)
    from step_moves[OF v'(1)] obtain c where c: "moves \<Phi> \<rho> v t c v' t'" ..
    from sound[OF 2(1) disjI1[OF 2(2)] uv(2)] sound[OF 2(1) disjI2[OF c] uv(3)] c
    have "moves \<Phi> \<rho> v t b v' t'" by simp
    with v'(2,3) closed[OF uv(2) moves_step[OF 2(2)]] closed[OF uv(3) v'(1)] show ?case by blast
  qed
  moreover assume "corr \<rho> \<rho> (r\<inverse>) p q"
  ultimately show "refines \<Phi> \<rho> r q p"
    unfolding refines_def using assms(3,4) by (intro exI[of _ ?X]) simp
qed

corollary refines_without_faults: "refines (Faults (\<lambda>_. False) None) \<rho> r q p \<longleftrightarrow> corr \<rho> \<rho> (r\<inverse>) p q"
  by (rule refines_iff_corr[where U = UNIV]) (auto dest!: moves_redex_at simp: faulty_def)

end
