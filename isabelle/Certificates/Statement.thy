section \<open>The words in which a model is stated\<close>

theory Statement
  imports Refinement Words
begin

text \<open>The copies of a loop's body, one after the other.\<close>

fun in_sequence :: "'s com list \<Rightarrow> 's com"
  where
    "in_sequence [] = Skip"
  | "in_sequence [p] = p"
  | "in_sequence (p # q # ps) = p ;; in_sequence (q # ps)"

text \<open>A quantifier is evaluated from its least value on, and stops at the first that decides it. So
  it is defined if its body is, \<open>D\<close>, at each value before which it always went on, \<open>P\<close>.\<close>

definition in_turn :: "int \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> bool) \<Rightarrow> (int \<Rightarrow> bool) \<Rightarrow> bool"
  where "in_turn lo hi D P \<longleftrightarrow> (\<forall>i \<in> {lo..hi}. (\<forall>j \<in> {lo..<i}. P j) \<longrightarrow> D i)"

text \<open>An array that is given cell by cell, from the index \<open>k\<close> on.\<close>

fun listed :: "int \<Rightarrow> 'a list \<Rightarrow> int \<Rightarrow> 'a"
  where
    "listed k [] i = undefined"
  | "listed k [x] i = x"
  | "listed k (x # y # xs) i = (if i = k then x else listed (k + 1) (y # xs) i)"

text \<open>An array of arrays, with \<open>f\<close> applied to its row \<open>i\<close>.\<close>

definition alter :: "int \<Rightarrow> ('a \<Rightarrow> 'a) \<Rightarrow> (int \<Rightarrow> 'a) \<Rightarrow> int \<Rightarrow> 'a"
  where "alter i f a = a(i := f (a i))"

subsection \<open>Data races\<close>

text \<open>This is about one cell, and threads that are numbered from 0 to \<open>n - 1\<close>. In the state \<open>s\<close>,
  the thread \<open>t\<close> can take a step that reads the cell if \<open>reads s t\<close>, and likewise for \<open>writes\<close>.
  The function of a basic step does not show which cells it touches, as it may write a value that is
  there already. So a model spells that out, and each of its threads notes in the state which
  statement it has come to.\<close>

definition race_free ::
    "'s code \<Rightarrow> 's rel \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> int \<Rightarrow> ('s \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow> bool"
  where "race_free \<rho> R P p n reads writes \<longleftrightarrow> invariant \<rho> R P p
    {s. \<forall>t \<in> {0..n - 1}. \<forall>u \<in> {0..n - 1}. t \<noteq> u \<longrightarrow> \<not> (writes s t \<and> (reads s u \<or> writes s u))}"

subsection \<open>Choice\<close>

text \<open>A basic step is a function of the state. So the state of a model that chooses holds a stream,
  about which no claim assumes anything. Each entry gives an integer for each key. A step that
  chooses reads the first entry, with a key of its own for each choice, and then drops that entry.\<close>

type_synonym choices = "nat \<Rightarrow> int list \<Rightarrow> int"

definition later :: "choices \<Rightarrow> choices"
  where "later cs = (\<lambda>n. cs (Suc n))"

definition any_int :: "choices \<Rightarrow> int list \<Rightarrow> int"
  where "any_int cs key = cs 0 key"

definition any_bool :: "choices \<Rightarrow> int list \<Rightarrow> bool"
  where "any_bool cs key \<longleftrightarrow> any_int cs key \<noteq> 0"

definition any_in :: "int \<Rightarrow> int \<Rightarrow> choices \<Rightarrow> int list \<Rightarrow> int"
  where "any_in lo hi cs key = (if any_int cs key \<in> {lo..hi} then any_int cs key else lo)"

lemma any_in_range: "lo \<le> hi \<Longrightarrow> lo \<le> any_in lo hi cs key \<and> any_in lo hi cs key \<le> hi"
  by (simp add: any_in_def)

text \<open>Whatever the adversary wants the \<open>n\<close>th choosing step to pick, some stream does just that.\<close>

theorem every_sequence_of_choices_occurs:
  fixes wanted :: "nat \<Rightarrow> int list \<Rightarrow> int"
  obtains cs where "\<And>n key. any_int ((later ^^ n) cs) key = wanted n key"
    and "\<And>n key. any_bool ((later ^^ n) cs) key \<longleftrightarrow> wanted n key \<noteq> 0"
    and "\<And>n key lo hi. wanted n key \<in> {lo..hi} \<Longrightarrow>
      any_in lo hi ((later ^^ n) cs) key = wanted n key"
proof -
  have "(later ^^ n) wanted = (\<lambda>m. wanted (m + n))" for n
    by (induction n) (simp_all add: later_def)
  then show thesis by (intro that[of wanted]) (simp_all add: any_int_def any_bool_def any_in_def)
qed

end
