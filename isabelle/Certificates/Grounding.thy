section \<open>Obligations without quantifiers\<close>

theory Grounding
  imports Stages Instances Replay
begin

text \<open>A certificate for all values of the parameters treats each read of an array, each quantifier
  and each count as an unknown. It names the instances of the laws below that an obligation needs, so
  that what remains is for \<open>replay\<close>.\<close>

definition register :: "int \<Rightarrow> nat \<Rightarrow> places \<Rightarrow> int \<Rightarrow> int"
  where "register f r g i = g (f, i) ! r"

definition tally :: "int \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> bool) \<Rightarrow> int"
  where "tally lo hi P = (\<Sum>k \<in> {lo..hi}. if P k then 1 else 0)"

lemma same_element: "i = j \<longrightarrow> element n a i = element n a j"
  and same_register: "i = j \<longrightarrow> register f r g i = register f r g j"
  and same_value: "i = j \<longrightarrow> (b :: int \<Rightarrow> 'b) i = b j"
  and choice_within: "lo \<le> hi \<longrightarrow> lo \<le> any_in lo hi cs key \<and> any_in lo hi cs key \<le> hi"
  by (simp_all add: any_in_range)

lemma all_at: "Ball {lo..hi::int} P \<longrightarrow> lo \<le> x \<and> x \<le> hi \<longrightarrow> P x"
  and none_at: "\<not> Bex {lo..hi::int} P \<longrightarrow> lo \<le> x \<and> x \<le> hi \<longrightarrow> \<not> P x"
  and not_all_witness: "\<exists>w. Ball {lo..hi::int} P \<or> (lo \<le> w \<and> w \<le> hi) \<and> \<not> P w"
  and some_witness: "\<exists>w. \<not> Bex {lo..hi::int} P \<or> (lo \<le> w \<and> w \<le> hi) \<and> P w"
  by auto

lemma every_at: "All P \<longrightarrow> True \<longrightarrow> P (x::int)"
  and not_every_witness: "\<exists>w::int. All P \<or> True \<and> \<not> P w"
  by auto

subsection \<open>Counting\<close>

lemma tally_card: "tally lo hi P = int (card {k \<in> {lo..hi}. P k})"
  unfolding tally_def by (simp only: sum.inter_filter[OF finite_atLeastAtMost_int, symmetric]) simp

lemma finite_counted: "finite {k \<in> {lo..hi::int}. P k}"
  by (rule finite_subset[of _ "{lo..hi}"]) auto

lemma tally_at_least: "A \<subseteq> {k \<in> {lo..hi}. P k} \<Longrightarrow> int (card A) \<le> tally lo hi P"
  unfolding tally_card using card_mono[OF finite_counted] by (simp only: of_nat_le_iff)

lemma tally_complement: "tally lo hi P + tally lo hi (\<lambda>k. \<not> P k) = max 0 (hi - lo + 1)"
proof -
  have "tally lo hi P + tally lo hi (\<lambda>k. \<not> P k) = (\<Sum>k \<in> {lo..hi}. 1)"
    unfolding tally_def sum.distrib[symmetric] by (rule sum.cong) auto
  then show ?thesis by simp
qed

lemma tally_bounds: "0 \<le> tally lo hi P \<and> (tally lo hi P \<le> 0 \<or> tally lo hi P \<le> hi - lo + 1)"
  using tally_complement[of lo hi P] by (auto simp: tally_card)

lemma tally_at:
  "lo \<le> x \<and> x \<le> hi \<longrightarrow> (if P x then 1 \<le> tally lo hi P else tally lo hi P \<le> hi - lo)"
  using tally_at_least[of "{x}" lo hi P] tally_at_least[of "{x}" lo hi "\<lambda>k. \<not> P k"]
    tally_complement[of lo hi P] by auto

lemma tally_at_two:
  "(lo \<le> x \<and> x \<le> hi) \<and> (lo \<le> y \<and> y \<le> hi) \<and> x \<noteq> y \<and> P x \<and> P y \<longrightarrow> 2 \<le> tally lo hi P"
  using tally_at_least[of "{x, y}" lo hi P] by auto

lemma tally_misses_two:
  "(lo \<le> x \<and> x \<le> hi) \<and> (lo \<le> y \<and> y \<le> hi) \<and> x \<noteq> y \<and> \<not> P x \<and> \<not> P y \<longrightarrow> tally lo hi P < hi - lo"
  using tally_at_two[of lo x hi y "\<lambda>k. \<not> P k"] tally_complement[of lo hi P] by auto

lemma tally_witness: "\<exists>w. tally lo hi P \<le> 0 \<or> (lo \<le> w \<and> w \<le> hi) \<and> P w"
proof (cases "{k \<in> {lo..hi}. P k} = {}")
  case True
  then show ?thesis by (simp only: tally_card) simp
qed auto

lemma tally_other_witness: "\<exists>w. hi - lo < tally lo hi P \<or> (lo \<le> w \<and> w \<le> hi) \<and> \<not> P w"
  using tally_witness[of lo hi "\<lambda>k. \<not> P k"] tally_complement[of lo hi P] by force

lemma tally_second_witness: "\<exists>w. tally lo hi P \<le> 1 \<or> (lo \<le> w \<and> w \<le> hi) \<and> w \<noteq> x \<and> P w"
proof (cases "{k \<in> {lo..hi}. P k} \<subseteq> {x}")
  case True
  from card_mono[OF _ this] show ?thesis by (simp add: tally_card)
qed auto

lemma tally_within:
  "\<exists>w. tally lo hi P \<le> tally lo hi Q \<or> (lo \<le> w \<and> w \<le> hi) \<and> P w \<and> \<not> Q w"
proof (cases "{k \<in> {lo..hi}. P k} \<subseteq> {k \<in> {lo..hi}. Q k}")
  case True
  from tally_at_least[OF this] show ?thesis by (simp only: tally_card[of lo hi P]) simp
qed auto

text \<open>Two conditions that differ at one point at most.\<close>

lemma tally_changed:
  "\<exists>w. tally lo hi Q + (if (lo \<le> x \<and> x \<le> hi) \<and> P x then 1 else 0) =
      tally lo hi P + (if (lo \<le> x \<and> x \<le> hi) \<and> Q x then 1 else 0) \<or>
    (lo \<le> w \<and> w \<le> hi) \<and> w \<noteq> x \<and> P w \<noteq> Q w"
proof (cases "\<forall>w \<in> {lo..hi} - {x}. P w = Q w")
  case True
  let ?rest = "\<lambda>P. \<Sum>k \<in> {lo..hi} - {x}. if P k then 1 else 0 :: int"
  have split: "tally lo hi S = ?rest S + (if (lo \<le> x \<and> x \<le> hi) \<and> S x then 1 else 0)" for S
    by (auto simp: tally_def sum_diff1)
  from True have "?rest P = ?rest Q" by (intro sum.cong) auto
  then show ?thesis unfolding split by simp
qed auto

text \<open>The same for a step that leaves all other indices alone, as far as they satisfy \<open>G\<close>.\<close>

lemma tally_moved:
  assumes others: "\<And>k. k \<noteq> x \<Longrightarrow> G k \<Longrightarrow> Q k = P k" and "P x = p" "Q x = q"
  shows "\<exists>w. (lo \<le> x \<and> x \<le> hi \<longrightarrow> (p = q \<longrightarrow> tally lo hi Q = tally lo hi P) \<and>
      (p \<and> \<not> q \<longrightarrow> tally lo hi Q + 1 = tally lo hi P) \<and>
      (\<not> p \<and> q \<longrightarrow> tally lo hi Q = tally lo hi P + 1)) \<or>
    (lo \<le> w \<and> w \<le> hi) \<and> w \<noteq> x \<and> \<not> G w"
proof -
  from tally_changed[of lo hi Q x P] obtain w where
    "tally lo hi Q + (if (lo \<le> x \<and> x \<le> hi) \<and> p then 1 else 0) =
      tally lo hi P + (if (lo \<le> x \<and> x \<le> hi) \<and> q then 1 else 0) \<or>
    (lo \<le> w \<and> w \<le> hi) \<and> w \<noteq> x \<and> P w \<noteq> Q w"
    unfolding assms(2,3) ..
  with others[of w] show ?thesis by (intro exI[of _ w]) (cases p; cases q; auto)
qed

lemmas unmoved = if_True if_False if_cancel simp_thms

subsection \<open>Sums\<close>

lemma sum_alike: "\<exists>w. sum f {lo..hi} = (sum g {lo..hi::int} :: int) \<or> (lo \<le> w \<and> w \<le> hi) \<and> f w \<noteq> g w"
proof (cases "\<forall>w \<in> {lo..hi}. f w = g w")
  case True
  then have "sum f {lo..hi} = sum g {lo..hi}" by (intro sum.cong) auto
  then show ?thesis by blast
qed auto

lemma sum_level:
  "\<exists>w. sum f {lo..hi::int} = (if lo \<le> hi then c * (hi - lo + 1) else 0) \<or>
    (lo \<le> w \<and> w \<le> hi) \<and> f w \<noteq> c"
proof -
  have "(\<Sum>k \<in> {lo..hi}. c) = (if lo \<le> hi then c * (hi - lo + 1) else 0)"
    by (simp add: mult.commute)
  with sum_alike[of f lo hi "\<lambda>_. c"] show ?thesis by (simp only:)
qed

lemma sum_apart:
  "sum f {lo..hi::int} = sum f ({lo..hi} - {x} - {y}) + (if lo \<le> x \<and> x \<le> hi then f x else 0) +
    (if (lo \<le> y \<and> y \<le> hi) \<and> y \<noteq> x then f y else (0::int))"
  by (simp only: sum_diff1 finite_Diff finite_atLeastAtMost_int) auto

lemma sum_at_two:
  "(\<forall>k \<in> {lo..hi::int}. 0 \<le> f k) \<longrightarrow>
    (if lo \<le> x \<and> x \<le> hi then f x else 0) + (if (lo \<le> y \<and> y \<le> hi) \<and> y \<noteq> x then f y else (0::int))
      \<le> sum f {lo..hi}"
proof
  assume "\<forall>k \<in> {lo..hi}. 0 \<le> f k"
  then have "0 \<le> sum f ({lo..hi} - {x} - {y})" by (intro sum_nonneg) blast
  with sum_apart[of f lo hi x y]
  show "(if lo \<le> x \<and> x \<le> hi then f x else 0) + (if (lo \<le> y \<and> y \<le> hi) \<and> y \<noteq> x then f y else 0)
    \<le> sum f {lo..hi}" by linarith
qed

text \<open>Two terms that differ at two points at most.\<close>

lemma sum_changed:
  "\<exists>w. sum g {lo..hi::int} + ((if lo \<le> x \<and> x \<le> hi then f x else 0) +
        (if (lo \<le> y \<and> y \<le> hi) \<and> y \<noteq> x then f y else 0)) =
      sum f {lo..hi} + ((if lo \<le> x \<and> x \<le> hi then g x else 0) +
        (if (lo \<le> y \<and> y \<le> hi) \<and> y \<noteq> x then g y else (0::int))) \<or>
    (lo \<le> w \<and> w \<le> hi) \<and> w \<noteq> x \<and> w \<noteq> y \<and> f w \<noteq> g w"
proof (cases "\<forall>w \<in> {lo..hi} - {x} - {y}. f w = g w")
  case True
  then have "sum f ({lo..hi} - {x} - {y}) = sum g ({lo..hi} - {x} - {y})" by (intro sum.cong) auto
  with sum_apart[of f lo hi x y] sum_apart[of g lo hi x y] show ?thesis
    by (intro exI disjI1) linarith
next
  case False
  then obtain w where "w \<in> {lo..hi} - {x} - {y}" "f w \<noteq> g w" by blast
  then show ?thesis by (intro exI[of _ w] disjI2) simp
qed

lemma tally_changed_twice:
  "\<exists>w. tally lo hi Q + ((if lo \<le> x \<and> x \<le> hi then if P x then 1 else 0 else 0) +
        (if (lo \<le> y \<and> y \<le> hi) \<and> y \<noteq> x then if P y then 1 else 0 else 0)) =
      tally lo hi P + ((if lo \<le> x \<and> x \<le> hi then if Q x then 1 else 0 else 0) +
        (if (lo \<le> y \<and> y \<le> hi) \<and> y \<noteq> x then if Q y then 1 else 0 else 0)) \<or>
    (lo \<le> w \<and> w \<le> hi) \<and> w \<noteq> x \<and> w \<noteq> y \<and> (if P w then 1 else 0) \<noteq> (if Q w then 1 else 0::int)"
  unfolding tally_def by (rule sum_changed)

subsection \<open>Remainders\<close>

lemma remainder_near:
  "0 < (n::int) \<longrightarrow> (0 \<le> a mod n \<and> a mod n < n) \<and> (0 \<le> a \<and> a < n \<longrightarrow> a mod n = a) \<and>
    (n \<le> a \<and> a < n + n \<longrightarrow> a mod n = a - n) \<and> (0 \<le> a + n \<and> a < 0 \<longrightarrow> a mod n = a + n)"
proof -
  have same: "b mod n = b" if "0 \<le> b" "b < n" for b using that by simp
  have "(a - n) mod n = a mod n" "(a + n) mod n = a mod n" by simp_all
  with same[of a] same[of "a - n"] same[of "a + n"] pos_mod_sign[of n a] pos_mod_bound[of n a]
  show ?thesis by linarith
qed

lemma remainders_near:
  "0 < (n::int) \<and> b \<le> a \<and> a \<le> b + n \<longrightarrow>
    a mod n = b mod n + (a - b) \<or> a mod n + n = b mod n + (a - b)"
proof -
  have wraps: "r = c \<or> r + n = c"
    if "0 \<le> c" "c < n + n" "0 \<le> c \<and> c < n \<longrightarrow> r = c" "n \<le> c \<and> c < n + n \<longrightarrow> r = c - n" for c r
    using that by linarith
  let ?c = "b mod n + (a - b)"
  have same: "?c mod n = a mod n" by (simp add: mod_add_left_eq)
  show ?thesis
  proof
    assume near: "0 < n \<and> b \<le> a \<and> a \<le> b + n"
    with pos_mod_sign[of n b] pos_mod_bound[of n b] have "0 \<le> ?c" "?c < n + n" by linarith+
    with remainder_near[of n ?c] near show "a mod n = ?c \<or> a mod n + n = ?c"
      unfolding same by (intro wraps) blast+
  qed
qed

subsection \<open>The effect of a step\<close>

definition patch :: "int \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> 'a) \<Rightarrow> (int \<Rightarrow> 'a) \<Rightarrow> int \<Rightarrow> 'a"
  where "patch lo hi b a k = (if lo \<le> k \<and> k \<le> hi then b k else a k)"

lemma elements_after:
  "element n (a(i := v)) k = (if (if 0 \<le> k \<and> k < n then k = i else 0 = i) then v else element n a k)"
  "element n (patch lo hi b a) k = (if 0 \<le> k \<and> k < n
    then if lo \<le> k \<and> k \<le> hi then b k else element n a k
    else if lo \<le> 0 \<and> 0 \<le> hi then b 0 else element n a k)"
  "element n (if C then a else b) k = (if C then element n a k else element n b k)"
  by (simp_all add: element_def patch_def)

text \<open>An array of short rows is one array for each place in the row.\<close>

definition column :: "int \<Rightarrow> (int \<Rightarrow> int \<Rightarrow> 'a) \<Rightarrow> int \<Rightarrow> 'a"
  where "column c a k = a k c"

lemma element_column: "element n (column c a) k = element n a k c"
  by (simp add: element_def column_def)

lemma column_after_fold:
  "column c (fold (\<lambda>j. alter i (\<lambda>row. row(j := v j))) js a) =
    (if c \<in> set js then (column c a)(i := v c) else column c a)"
  by (induction js arbitrary: a) (auto simp: column_def alter_def fun_eq_iff)

lemma columns_after:
  "column c (alter i (\<lambda>row. row(j := w)) a) = (if j = c then (column c a)(i := w) else column c a)"
  "column c (fold (\<lambda>j. alter i (\<lambda>row. row(j := v j))) [lo..hi] a) =
    (if lo \<le> c \<and> c \<le> hi then (column c a)(i := v c) else column c a)"
  "column c (if C then a else b) = (if C then column c a else column c b)"
  unfolding column_after_fold by (auto simp: column_def alter_def fun_eq_iff)

lemmas stepping = elements_after effect.simps mem_Collect_eq if_cancel simp_thms

lemma effect_in_sequence: "effect (in_sequence ps) = fold effect ps"
  by (induction ps rule: in_sequence.induct) (simp_all add: fun_eq_iff)

lemma straight_in_sequence: "straight (in_sequence ps) \<longleftrightarrow> (\<forall>p \<in> set ps. straight p)"
  by (induction ps rule: in_sequence.induct) auto

lemma straight_loop: "straight (in_sequence (map f js)) \<longleftrightarrow> (\<forall>j \<in> set js. straight (f j))"
  and always_True: "(\<forall>j \<in> A. True) \<longleftrightarrow> True"
  by (simp_all add: straight_in_sequence)

lemmas straightness = straight.simps straight_loop always_True simp_thms

text \<open>\<open>S j\<close> is the state after the copies up to that for \<open>j\<close>.\<close>

lemma effect_of_loop:
  assumes "\<And>j. j < lo \<Longrightarrow> S j = s" "\<And>j. lo \<le> j \<Longrightarrow> j \<le> hi \<Longrightarrow> effect (f j) (S (j - 1)) = S j"
  shows "effect (in_sequence (map f [lo..hi])) s = S hi"
proof (cases "hi < lo")
  case False
  then have "lo - 1 \<le> hi" by simp
  then show ?thesis
    using assms(2) unfolding effect_in_sequence
  proof (induction rule: int_ge_induct)
    case (step j)
    with step.prems[of "j + 1"] show ?case by (simp add: upto_rec2[of lo "j + 1"])
  qed (simp add: assms(1))
qed (simp add: assms(1))

lemma patch_none: "j < lo \<Longrightarrow> patch lo j b a = a"
  by (auto simp: patch_def fun_eq_iff)

lemma one_more:
  assumes "lo \<le> j"
  shows "patch lo j b a = (patch lo (j - 1) b a)(j := b j)"
    and "Bex {lo..j} P \<longleftrightarrow> Bex {lo..j - 1} P \<or> P j"
proof -
  from assms have "{lo..j} = insert j {lo..j - 1}" by auto
  then show "Bex {lo..j} P \<longleftrightarrow> Bex {lo..j - 1} P \<or> P j" by (simp only: bex_simps disj_commute)
qed (use assms in \<open>auto simp: patch_def fun_eq_iff\<close>)

lemma not_yet_patched:
  assumes "0 \<le> j" "j < n"
  shows "element n (patch lo (j - 1) b a) j = element n a j"
    and "(patch lo (j - 1) b a)(j := element n a j) = patch lo (j - 1) b a"
    and "element n (c(j := v)) j = v"
    and "patch lo (j - 1) b a = (patch lo (j - 1) b a)(j := w) \<longleftrightarrow> element n a j = w"
  using assms by (auto simp: element_def patch_def fun_eq_iff)

subsection \<open>The words of a statement, spelt out\<close>

lemma in_turn_spelt: "in_turn lo hi D P \<longleftrightarrow> (\<forall>i \<in> {lo..hi}. Ball {lo..i - 1} P \<longrightarrow> D i)"
  by (auto simp: in_turn_def)

lemmas spelt_out = in_turn_spelt atLeastAtMost_iff tally_def[symmetric] UNIV_def

lemma nat_le_spelt: "nat a \<le> nat b \<longleftrightarrow> a \<le> b \<or> a \<le> 0"
  by auto

lemma hopsI:
  assumes "\<And>s0 g. upheld K s0 g s \<Longrightarrow> may_move K u g \<Longrightarrow> g u = l \<Longrightarrow> upheld K s0 (g(u := m)) t"
    and "\<And>s0 g. upheld K s0 g s \<Longrightarrow> may_move K u g \<Longrightarrow> g u = l \<Longrightarrow> pledged K s t"
    and "\<And>s0 g. upheld K s0 g s \<Longrightarrow> may_move K u g \<Longrightarrow> g u = l \<Longrightarrow> is_ranked K \<Longrightarrow>
      \<forall>v \<in> set (members K). nat (rounds_left K v (g(u := m)) t) \<le> nat (rounds_left K v g s)"
    and "\<And>s0 g. upheld K s0 g s \<Longrightarrow> may_move K u g \<Longrightarrow> g u = l \<Longrightarrow> \<not> is_ranked K \<Longrightarrow>
      advances K u again g s (g(u := m)) t"
    and "is_ranked K \<Longrightarrow> \<not> again"
  shows "hops K u again l s m t"
  using assms unfolding hops_def by blast

lemma round_hop:
  assumes "is_ranked K" "hops K u False l s m t"
    and "\<And>s0 g. upheld K s0 g s \<Longrightarrow> may_move K u g \<Longrightarrow> g u = l \<Longrightarrow>
      nat (rounds_left K u (g(u := m)) t) < nat (rounds_left K u g s)"
  shows "hops K u True l s m t"
  using assms unfolding hops_def by blast

lemma asksI: "(\<And>s0 g s. upheld K s0 g s \<Longrightarrow> may_move K u g \<Longrightarrow> g u = l \<Longrightarrow> test_demand K C s) \<Longrightarrow> asks K u l C"
  by (simp add: asks_def)

lemma not_CollectD: "s \<notin> {s. P s} \<Longrightarrow> \<not> P s"
  by simp

lemma all_members:
  "(\<forall>u \<in> set (us @ vs). \<Phi> u) \<longleftrightarrow> (\<forall>u \<in> set us. \<Phi> u) \<and> (\<forall>u \<in> set vs. \<Phi> u)"
  "(\<forall>u \<in> set (map (Pair f) [lo..hi]). \<Phi> u) \<longleftrightarrow> (\<forall>i \<in> {lo..hi}. \<Phi> (f, i))"
  "(\<forall>u \<in> set [v]. \<Phi> u) \<longleftrightarrow> \<Phi> v"
  "(\<forall>u \<in> set []. \<Phi> u) \<longleftrightarrow> True"
  by auto

ML \<open>
  (*By its attribute, because no ML function adds a simproc in all releases of Isabelle.*)
  fun evaluate_tac rules ctxt =
    let
      val basic = fold Simplifier.add_simp rules (put_simpset HOL_basic_ss ctxt)
      val records = map (Attrib.attribute basic) @{attributes [simproc add: Record.select_update]}
    in SOLVED' (simp_tac (snd (Thm.proof_attributes records @{thm TrueI} basic))) end
\<close>

method_setup evaluate = \<open>Attrib.thms >> (fn rules => SIMPLE_METHOD' o evaluate_tac rules)\<close>
  "prove the goal by these rules and the laws of records alone"

end
