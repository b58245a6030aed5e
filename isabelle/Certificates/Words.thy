section \<open>Bit operators on integers\<close>

theory Words
  imports Main
begin

text \<open>A model's \<open>&\<close>, \<open>|\<close> and \<open>^\<close> are \<open>and\<close>, \<open>or\<close> and \<open>xor\<close> on @{typ int}, and \<open>~a\<close> is
  \<open>xor a (- 1)\<close>. The shifts differ from those of \<open>Main\<close> only in that the count is an integer.\<close>

definition shift_left :: "int \<Rightarrow> int \<Rightarrow> int"
  where "shift_left a n = push_bit (nat n) a"

definition shift_right :: "int \<Rightarrow> int \<Rightarrow> int"
  where "shift_right a n = drop_bit (nat n) a"

lemma shifts_as_powers: "shift_left a n = a * 2 ^ nat n" "shift_right a n = a div 2 ^ nat n"
  by (simp_all add: shift_left_def shift_right_def push_bit_eq_mult drop_bit_eq_div)

lemmas literal_shifts [simp] =
  shifts_as_powers[where n = 0] shifts_as_powers[where n = 1]
  shifts_as_powers[where n = "- 1"] shifts_as_powers[where n = "numeral k"]
  shifts_as_powers[where n = "- numeral k"] for k

subsection \<open>Powers of two\<close>

definition power_of_two :: "int \<Rightarrow> bool"
  where "power_of_two p \<longleftrightarrow> (\<exists>k. p = 2 ^ k)"

lemma power_of_two_double: "power_of_two (2 * p) \<longleftrightarrow> power_of_two p"
proof
  assume "power_of_two (2 * p)"
  then obtain k where k: "2 * p = 2 ^ k" by (auto simp: power_of_two_def)
  then show "power_of_two p" by (cases k) (auto simp: power_of_two_def, presburger)
next
  assume "power_of_two p"
  then obtain k where "2 * p = 2 ^ Suc k" by (auto simp: power_of_two_def)
  then show "power_of_two (2 * p)" unfolding power_of_two_def ..
qed

lemma literal_powers [simp]:
  "power_of_two 1" "power_of_two (numeral (num.Bit0 n)) \<longleftrightarrow> power_of_two (numeral n)"
proof -
  show "power_of_two 1" unfolding power_of_two_def by (rule exI[of _ 0]) simp
  show "power_of_two (numeral (num.Bit0 n)) \<longleftrightarrow> power_of_two (numeral n)"
    using power_of_two_double[of "numeral n"] by simp
qed

subsection \<open>Laws in linear arithmetic\<close>

text \<open>To a weighted sum, the result of a bit operator is a variable. These laws give it its meaning.
  All but the shifts are said in terms of \<open>and\<close>.\<close>

lemma shift_laws:
  "p = 2 ^ nat n \<Longrightarrow> shift_left a n = a * p" "p = 2 ^ nat n \<Longrightarrow> shift_right a n = a div p"
  by (simp_all add: shifts_as_powers)

lemma or_law: "or a b + and a b = a + (b :: int)"
  using plus_and_or[of a b] by linarith

lemma disjoint_sum: "and a b = 0 \<Longrightarrow> a + b = or a (b :: int)"
  using or_law[of a b] by simp

lemma xor_law: "xor a b + 2 * and a b = a + (b :: int)"
proof -
  have "and (xor a b) (and a b) = 0" "or (xor a b) (and a b) = or a b"
    by (auto simp: bit_eq_iff bit_simps)
  then show ?thesis using disjoint_sum[of "xor a b" "and a b"] or_law[of a b] by linarith
qed

lemma complement_law:
  fixes a m n :: int
  assumes "m + n = - 1"
  shows "and a m + and a n = a"
proof -
  have "n = not m" using assms by (simp add: not_int_def)
  then have "and (and a m) (and a n) = 0" "or (and a m) (and a n) = a"
    by (auto simp: bit_eq_iff bit_simps)
  then show ?thesis by (simp only: disjoint_sum)
qed

lemma split_law:
  fixes a b :: int
  assumes "power_of_two p"
  shows "and a b = p * and (a div p) (b div p) + and (a mod p) (b mod p)"
proof -
  obtain k where p: "p = 2 ^ k" using assms by (auto simp: power_of_two_def)
  have "and a b div p = and (a div p) (b div p)" "and a b mod p = and (a mod p) (b mod p)"
    unfolding p drop_bit_eq_div[symmetric] take_bit_eq_mod[symmetric] by simp_all
  then show ?thesis using mult_div_mod_eq[of p "and a b"] by simp
qed

lemma and_mod:
  fixes a m :: int
  assumes "power_of_two p"
  shows "and a (m mod p) = and (a mod p) m"
proof -
  obtain k where p: "p = 2 ^ k" using assms by (auto simp: power_of_two_def)
  show ?thesis unfolding p take_bit_eq_mod[symmetric] by (auto simp: bit_eq_iff bit_simps)
qed

lemma low_complement_law:
  fixes a m n :: int
  assumes "power_of_two p" "m + n + 1 = p" "0 \<le> m" "0 \<le> n"
  shows "and a m + and a n = a mod p"
proof -
  have "m mod p = m" "(n - p) mod p = n" using assms by simp_all
  moreover have "and (a mod p) m + and (a mod p) (n - p) = a mod p"
    using assms by (intro complement_law) simp
  ultimately show ?thesis using and_mod[OF assms(1), of a m] and_mod[OF assms(1), of a "n - p"]
    by simp
qed

lemma sign_laws:
  fixes a b :: int
  shows "0 \<le> a \<Longrightarrow> 0 \<le> and a b" "0 \<le> a \<Longrightarrow> and a b \<le> a"
    and "\<not> 0 \<le> a \<Longrightarrow> and a b \<le> b" "\<not> 0 \<le> a \<Longrightarrow> a + b < and a b"
proof -
  show "0 \<le> a \<Longrightarrow> 0 \<le> and a b" "0 \<le> a \<Longrightarrow> and a b \<le> a" by simp_all
next
  assume "\<not> 0 \<le> a"
  then have "0 \<le> and b (- 1 - a)" "or a b < 0" by simp_all
  moreover have "and b a + and b (- 1 - a) = b" by (rule complement_law) simp
  ultimately show "and a b \<le> b" "a + b < and a b"
    using or_law[of a b] and.commute[of a b] by linarith+
qed

lemma width_laws:
  fixes a b :: int
  assumes "power_of_two p"
  shows "a < p \<Longrightarrow> b < p \<Longrightarrow> a + b < and a b + p"
    and "0 \<le> a + p \<Longrightarrow> 0 \<le> b + p \<Longrightarrow> 0 \<le> and a b + p"
    and "a < p \<Longrightarrow> 0 \<le> b + p \<Longrightarrow> and a b \<le> b + p"
proof -
  obtain k where p: "p = 2 ^ k" using assms by (auto simp: power_of_two_def)
  then have "0 < p" by simp
  have upper: "x + y < and x y + p" if "x < p" "y < p" for x y
  proof (cases "0 \<le> x \<and> 0 \<le> y")
    case True
    then have "or x y < p" using that unfolding p by (intro OR_upper) simp_all
    then show ?thesis using or_law[of x y] by linarith
  next
    case False
    then have "or x y < 0" by auto
    then show ?thesis using or_law[of x y] \<open>0 < p\<close> by linarith
  qed
  have flipped: "and x y + and x (- 1 - y) = x" for x y :: int by (rule complement_law) simp
  show "a < p \<Longrightarrow> b < p \<Longrightarrow> a + b < and a b + p" by (rule upper)
  show "a < p \<Longrightarrow> 0 \<le> b + p \<Longrightarrow> and a b \<le> b + p"
    using upper[of a "- 1 - b"] flipped[of a b] by linarith
  show "0 \<le> a + p \<Longrightarrow> 0 \<le> b + p \<Longrightarrow> 0 \<le> and a b + p"
    using upper[of "- 1 - b" "- 1 - a"] flipped[of a b] flipped[of "- 1 - b" a]
      and.commute[of a "- 1 - b"] by linarith
qed

text \<open>The last law leaves an equation between literals to the simplifier.\<close>

lemmas bit_laws = shift_laws or_law xor_law complement_law low_complement_law split_law sign_laws
  width_laws and.commute[where 'a = int] and_zero_eq[where 'a = int] trans[OF refl, where 'a = int]

subsection \<open>Bit by bit\<close>

text \<open>Two integers that are not equal differ in some bit. There, each equation between results of
  bit operators is a propositional formula.\<close>

definition differing :: "nat \<Rightarrow> bool"
  where "differing n \<longleftrightarrow> True"

lemma differing_bit:
  "(a :: int) \<noteq> b \<Longrightarrow> (\<And>n. differing n \<Longrightarrow> bit a n \<noteq> bit b n \<Longrightarrow> False) \<Longrightarrow> False"
  by (auto simp: differing_def bit_eq_iff)

lemma same_bit: "(a :: int) = b \<Longrightarrow> differing n \<Longrightarrow> bit a n \<longleftrightarrow> bit b n"
  by simp

lemma bit_rules:
  fixes a b :: int
  shows "bit (and a b) n \<longleftrightarrow> bit a n \<and> bit b n" "bit (or a b) n \<longleftrightarrow> bit a n \<or> bit b n"
    and "bit (xor a b) n \<longleftrightarrow> bit a n \<noteq> bit b n"
    and "bit (0 :: int) n \<longleftrightarrow> False" "bit (- 1 :: int) n \<longleftrightarrow> True"
  by (auto simp: bit_simps)

end
