section \<open>The way of one thread through its code\<close>

theory Travels
  imports Location_Rule Statement
begin

text \<open>A place is a list of integers: a point in the code, then the variables of the loops around it.
  One description of places serves a thread for any value of its index and of the bounds of its
  loops. \<open>E again l s m t\<close> allows the move from \<open>l\<close> in \<open>s\<close> to \<open>m\<close> in \<open>t\<close>, where \<open>again\<close> tells that it
  enters the body of a \<open>While\<close>. \<open>T\<close> must accept the set of each test, and \<open>W\<close> that of each await.
  The last two rules change the place without a step of the program.\<close>

type_synonym place = "int list"

inductive travels :: "(bool \<Rightarrow> place \<Rightarrow> 's \<Rightarrow> place \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> (place \<Rightarrow> 's set \<Rightarrow> bool) \<Rightarrow>
    (place \<Rightarrow> 's set \<Rightarrow> bool) \<Rightarrow> 's com \<Rightarrow> place \<Rightarrow> place \<Rightarrow> bool" for E T W
  where
    travels_skip: "travels E T W Skip l l"
  | travels_basic: "(\<And>s. E False l s m (f s)) \<Longrightarrow> travels E T W (Basic f) l m"
  | travels_await: "(\<And>s. s \<in> C \<Longrightarrow> E False l s m (effect p s)) \<Longrightarrow> straight p \<Longrightarrow> W l C \<Longrightarrow>
      travels E T W (Await C p) l m"
  | travels_seq: "travels E T W p l k \<Longrightarrow> travels E T W q k m \<Longrightarrow> travels E T W (p ;; q) l m"
  | travels_cond: "(\<And>s. s \<in> C \<Longrightarrow> E False l s a s) \<Longrightarrow> (\<And>s. s \<notin> C \<Longrightarrow> E False l s b s) \<Longrightarrow> T l C \<Longrightarrow>
      travels E T W p a m \<Longrightarrow> travels E T W q b m \<Longrightarrow> travels E T W (Cond C p q) l m"
  | travels_while: "(\<And>s. s \<in> C \<Longrightarrow> E True l s a s) \<Longrightarrow> (\<And>s. s \<notin> C \<Longrightarrow> E False l s b s) \<Longrightarrow> T l C \<Longrightarrow>
      travels E T W p a l \<Longrightarrow> travels E T W q b m \<Longrightarrow> travels E T W (While C p q) l m"
  | travels_aside: "(\<And>s. E False l s k s) \<Longrightarrow> travels E T W p k m \<Longrightarrow> travels E T W p l m"
  | travels_then: "travels E T W p l k \<Longrightarrow> (\<And>s. E False k s m s) \<Longrightarrow> travels E T W p l m"

abbreviation asides :: "(bool \<Rightarrow> place \<Rightarrow> 's \<Rightarrow> place \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> place \<Rightarrow> place \<Rightarrow> bool"
  where "asides E \<equiv> (\<lambda>l k. \<forall>s. E False l s k s)\<^sup>*\<^sup>*"

lemma asides_first: "(\<And>s. E False l s k s) \<Longrightarrow> asides E k n \<Longrightarrow> asides E l n"
  by (rule converse_rtranclp_into_rtranclp) auto

lemma travels_Skip: "travels E T W p l m \<Longrightarrow> p = Skip \<Longrightarrow> asides E l m"
  by (induction rule: travels.induct) (auto intro: asides_first rtranclp.rtrancl_into_rtrancl)

subsection \<open>Loops over a range\<close>

lemma in_sequence_Cons: "ps \<noteq> [] \<Longrightarrow> in_sequence (p # ps) = p ;; in_sequence ps"
  by (cases ps) simp_all

text \<open>At \<open>L j\<close> the thread is about to run the copy for \<open>j\<close>, which starts at \<open>B j\<close>, if there is one.\<close>

lemma travels_for:
  assumes enter: "\<And>j s. lo \<le> j \<Longrightarrow> j \<le> hi \<Longrightarrow> E False (L j) s (B j) s"
    and leave: "\<And>j s. hi < j \<Longrightarrow> E False (L j) s m s"
    and body: "\<And>j. lo \<le> j \<Longrightarrow> j \<le> hi \<Longrightarrow> travels E T W (f j) (B j) (L (j + 1))"
    and "l = L lo"
  shows "travels E T W (in_sequence (map f [lo..hi])) l m"
proof -
  have "travels E T W (in_sequence (map f [a..b])) (L a) m" if "lo \<le> a" "b = hi" for a b
    using that
  proof (induction a b rule: upto.induct)
    case (1 a b)
    have first: "travels E T W (f a) (L a) (L (a + 1))" if "a \<le> hi"
      using enter body \<open>lo \<le> a\<close> that by (blast intro: travels_aside)
    consider "hi < a" | "a = hi" | "a < hi" by linarith
    then show ?case
    proof cases
      case 1
      with \<open>b = hi\<close> show ?thesis by (auto intro: travels_aside[OF _ travels_skip] leave)
    next
      case 2
      have "travels E T W (f a) (L a) m" by (rule travels_then[OF first]) (simp_all add: 2 leave)
      with 2 \<open>b = hi\<close> show ?thesis by simp
    next
      case 3
      with "1.IH" "1.prems" have "travels E T W (in_sequence (map f [a + 1..b])) (L (a + 1)) m" by simp
      with first 3 \<open>b = hi\<close> show ?thesis
        by (simp add: upto_rec1[of a hi] in_sequence_Cons travels_seq)
    qed
  qed
  with \<open>l = L lo\<close> show ?thesis by simp
qed

subsection \<open>What the places say about the steps\<close>

text \<open>Each step lowers the weight of a term, but one into the body of a \<open>While\<close>.\<close>

fun weight :: "'s com \<Rightarrow> nat"
  where
    "weight Skip = 0"
  | "weight (p ;; q) = Suc (weight p + weight q)"
  | "weight (Cond _ p q) = Suc (weight p + weight q)"
  | "weight (While _ _ q) = Suc (weight q)"
  | "weight (Par ps) = Suc (sum_list (map weight ps))"
  | "weight _ = 1"

lemma travels_step:
  assumes "travels E T W p l m" "step \<rho> (p, s) (q, t)"
  shows "\<exists>k n again. asides E l k \<and> travels E T W q n m \<and> (again \<or> weight q < weight p) \<and>
    (E again k s n t \<or> \<not> again \<and> n = k \<and> t = s)"
  using assms
proof (induction arbitrary: q rule: travels.induct)
  case (travels_basic l m f)
  then show ?case by (intro exI[of _ l] exI[of _ m] exI[of _ False]) (auto intro: travels_skip)
next
  case (travels_await C l m p)
  then have "q = Skip" "E False l s m t" by (auto simp: steps_straight_iff)
  then show ?case by (intro exI[of _ l] exI[of _ m] exI[of _ False]) (auto intro: travels_skip)
next
  case (travels_seq p l k r m)
  from travels_seq.prems show ?case
  proof (cases rule: step_SeqE)
    case skip
    with travels_Skip[OF travels_seq(1)] travels_seq(2) show ?thesis
      by (intro exI[of _ k] exI[of _ False]) simp
  next
    case (left p')
    with travels_seq.IH(1)[OF left(1)] travels_seq(2) show ?thesis
      by (fastforce intro: travels.travels_seq)
  qed
next
  case (travels_cond C l a b p m r)
  then have "q = (if s \<in> C then p else r)" "t = s" by simp_all
  with travels_cond.hyps show ?case
    by (intro exI[of _ l] exI[of _ "if s \<in> C then a else b"] exI[of _ False]) auto
next
  case (travels_while C l a b p r m)
  then have q: "q = (if s \<in> C then p ;; Skip ;; While C p r else r)" "t = s" by simp_all
  from travels_while.hyps have "travels E T W (While C p r) l m" by (rule travels.travels_while)
  with \<open>travels E T W p a l\<close> have "travels E T W (p ;; Skip ;; While C p r) a m"
    by (blast intro: travels_seq travels_skip)
  with q travels_while.hyps show ?case
    by (intro exI[of _ l] exI[of _ "if s \<in> C then a else b"] exI[of _ "s \<in> C"]) auto
next
  case (travels_aside l k p m)
  then show ?case using asides_first[of E l k] by meson
next
  case (travels_then p l k m)
  then show ?case using travels.travels_then[of E T W q _ k m] by meson
qed simp

lemma travels_test:
  assumes "travels E T W p l m" "redex_at p x u"
  shows "test_of u = UNIV \<or> (\<exists>k. asides E l k \<and> T k (test_of u))"
  using assms
proof (induction arbitrary: x rule: travels.induct)
  case (travels_seq p l k q m)
  from travels_seq.prems show ?case by (cases rule: redex_atE) (use travels_seq.IH(1) in auto)
next
  case (travels_aside l k p m)
  then show ?case using asides_first[of E l k] by meson
next
  case travels_then
  then show ?case by blast
qed (auto elim: redex_atE)

lemma travels_stuck:
  assumes "travels E T W p l m" "\<not> available \<rho> p s"
  shows "p = Skip \<or> (\<exists>k C. asides E l k \<and> W k C \<and> s \<notin> C)"
  using assms
proof (induction rule: travels.induct)
  case (travels_await C l m p)
  then have "s \<notin> C" by (auto simp: available_def steps_straight_iff)
  with travels_await show ?case by blast
next
  case (travels_seq p l k q m)
  then have "p \<noteq> Skip" "\<not> available \<rho> p s"
    unfolding available_def by (fast intro: step_seq step_seq_skip)+
  with travels_seq.IH(1) show ?case by blast
next
  case (travels_aside l k p m)
  then show ?case using asides_first[of E l k] by meson
next
  case travels_then
  then show ?case by blast
qed (simp_all add: available_def)

end
