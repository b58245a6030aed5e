section \<open>Properties of positions (Section 9.1)\<close>

theory Position_Laws
  imports Positions Programs
begin

subsection \<open>The paper's equations\<close>

lemma redex_at_seq_iff:
  "redex_at (p ;; q) x u \<longleftrightarrow> p = Skip \<and> x = [0] \<and> u = Skip ;; q \<or> (\<exists>y. x = 0 # y \<and> redex_at p y u)"
  by (auto intro: redex_at_seq redex_at_here elim: redex_atE[of "p ;; q"])

lemma redex_at_par_iff:
  "redex_at (Par ps) x u \<longleftrightarrow> (\<forall>p \<in> set ps. p = Skip) \<and> x = [0] \<and> u = Par ps \<or>
    (\<exists>i y. x = Suc i # y \<and> i < length ps \<and> redex_at (ps ! i) y u)"
  by (auto intro: redex_at_par redex_at_here elim: redex_atE[of "Par ps"])

lemma redex_at_redex_iff:
  assumes "redex p"
  shows "redex_at p x u \<longleftrightarrow> x = [0] \<and> u = p"
proof
  assume "redex_at p x u"
  then show "x = [0] \<and> u = p"
    by (cases rule: redex_atE) (use assms in \<open>simp_all add: all_set_conv_all_nth\<close>)
qed (simp add: redex_at_here assms)

lemma pos_Skip: "pos Skip = {}"
  by (simp add: pos_def)

lemma pos_redex: "redex p \<Longrightarrow> pos p = {[0]}"
  by (simp add: pos_def redex_at_redex_iff)

lemma pos_seq: "p \<noteq> Skip \<Longrightarrow> pos (p ;; q) = (#) 0 ` pos p"
  by (auto simp: pos_def redex_at_seq_iff)

lemma pos_par: "\<exists>p \<in> set ps. p \<noteq> Skip \<Longrightarrow> pos (Par ps) = (\<Union>i < length ps. (#) (Suc i) ` pos (ps ! i))"
  by (auto simp: pos_def redex_at_par_iff)

lemma redex_exists: "p \<noteq> Skip \<Longrightarrow> \<exists>x u. redex_at p x u"
proof (induction p)
  case (Seq p q)
  then show ?case by (auto simp: redex_at_seq_iff)
next
  case (Par ps)
  show ?case
  proof (cases "\<forall>p \<in> set ps. p = Skip")
    case False
    then obtain i where "i < length ps" "ps ! i \<noteq> Skip" by (auto simp: in_set_conv_nth)
    with Par.IH[of "ps ! i"] show ?thesis by (auto intro: redex_at_par)
  qed (simp add: redex_at_redex_iff)
qed (simp; intro exI; rule redex_at_here; simp)+

lemma pos_empty_iff: "pos p = {} \<longleftrightarrow> p = Skip"
  using redex_exists[of p] by (auto simp: pos_def)

lemma pos_ends_in_0: "x \<in> pos p \<Longrightarrow> \<exists>y. x = y @ [0]"
proof (induction x arbitrary: p)
  case (Cons i x)
  then obtain u where "redex_at p (i # x) u" by (auto simp: pos_def)
  then show ?case by (cases rule: redex_atE) (use Cons.IH in \<open>fastforce simp: pos_def\<close>)+
qed (auto simp: pos_def)

lemma locally_sequential_position:
  "locally_sequential p \<Longrightarrow> redex_at p x u \<Longrightarrow> redex_at p y v \<Longrightarrow> x = y"
proof (induction p arbitrary: x y)
  case (Seq p q)
  then show ?case by (auto simp: redex_at_seq_iff)
qed (simp_all add: redex_at_redex_iff)

lemma pos_locally_sequential: "locally_sequential p \<Longrightarrow> p \<noteq> Skip \<Longrightarrow> \<exists>x. pos p = {x}"
  using redex_exists[of p] locally_sequential_position[of p] unfolding pos_def by blast

subsection \<open>Lookup and replacement\<close>

theorem pos_lookup_eq: "x \<in> pos p \<Longrightarrow> lookup p x = lookup q x \<Longrightarrow> x \<in> pos q"
  by (simp add: pos_def redex_at_def)

lemma lookup_replace_same: "redex_at p x u \<Longrightarrow> lookup (replace p q x) x = Some q"
proof (induction x arbitrary: p)
  case (Cons i x)
  from Cons.prems show ?case by (cases rule: redex_atE) (simp_all add: Cons.IH)
qed simp

lemma redex_at_replace: "redex_at p x u \<Longrightarrow> redex_at p y v \<Longrightarrow> x \<noteq> y \<Longrightarrow> redex_at (replace p q x) y v"
proof (induction x arbitrary: p y)
  case (Cons i x)
  from Cons.prems(1) show ?case
  proof (cases rule: redex_atE)
    case here
    with Cons.prems(2,3) show ?thesis by (simp add: redex_at_redex_iff)
  next
    case (seq p1 p2 z)
    with Cons.prems(2) obtain z' where "y = 0 # z'" "redex_at p1 z' v"
      by (auto simp: redex_at_seq_iff)
    with seq Cons.prems(3) Cons.IH[of p1 z'] show ?thesis by (simp add: redex_at_seq)
  next
    case (par ps k z)
    with Cons.prems(2) obtain l z' where "y = Suc l # z'" "l < length ps" "redex_at (ps ! l) z' v"
      by (auto simp: redex_at_par_iff all_set_conv_all_nth)
    with par Cons.prems(3) Cons.IH[of "ps ! k" z'] show ?thesis
      by (cases "k = l") (simp_all add: redex_at_par)
  qed
qed simp

text \<open>Equation (9.1).\<close>

lemma lookup_replace:
  assumes "x \<in> pos p" "y \<in> pos p"
  shows "lookup (replace p q x) y = (if x = y then Some q else lookup p y)"
proof -
  from assms obtain u v where at: "redex_at p x u" "redex_at p y v" by (auto simp: pos_def)
  with lookup_replace_same[OF at(1)] redex_at_replace[OF at] show ?thesis
    by (auto simp: redex_at_def)
qed

corollary pos_replace: "x \<in> pos p \<Longrightarrow> y \<in> pos p \<Longrightarrow> x \<noteq> y \<Longrightarrow> y \<in> pos (replace p q x)"
  by (rule pos_lookup_eq[of y p]) (simp_all add: lookup_replace)

lemma fires_keeps_redex: "fires \<rho> x (p, s) (p', s') \<Longrightarrow> redex_at p y v \<Longrightarrow> x \<noteq> y \<Longrightarrow> redex_at p' y v"
  by (auto simp: fires_def intro: redex_at_replace)

subsection \<open>The fired position\<close>

theorem step_iff_replace:
  "step \<rho> (p, s) (q, s') \<longleftrightarrow>
    (\<exists>x \<in> pos p. \<exists>p'. step \<rho> (the (lookup p x), s) (p', s') \<and> q = replace p p' x)"
  unfolding step_iff_fires[of \<rho> "(p, s)"] by (fastforce simp: fires_def pos_def redex_at_def)

lemma redex_step_changes:
  assumes "redex u" "step \<rho> (u, s) (u', s')" "\<And>i C w. \<rho> i \<noteq> CJump C i w"
  shows "u' \<noteq> u"
proof -
  have "size u' \<noteq> size u \<or> u' \<noteq> u"
    using assms
  proof (cases u)
    case (Seq p q)
    with assms(1,2) show ?thesis by (auto elim: step_SeqE)
  next
    case (Par ps)
    with assms(1,2) show ?thesis by (auto simp: all_set_conv_all_nth elim: step_ParE)
  qed (simp_all split: if_splits)
  then show ?thesis by auto
qed

theorem fired_position_unique:
  assumes "\<And>i C w. \<rho> i \<noteq> CJump C i w" "fires \<rho> x (p, s) (p', s')" "fires \<rho> y (p, s) (p', s')"
  shows "x = y"
proof (rule ccontr)
  assume "x \<noteq> y"
  from assms(2) obtain u u' where u: "redex_at p x u" "step \<rho> (u, s) (u', s')" "p' = replace p u' x"
    by (auto simp: fires_def)
  from fires_keeps_redex[OF assms(3) u(1)] \<open>x \<noteq> y\<close> have "redex_at p' x u" by simp
  with lookup_replace_same[OF u(1)] u(3) have "redex u" "u' = u" by (simp_all add: redex_at_def)
  with redex_step_changes[OF _ u(2) assms(1)] show False by simp
qed

end
