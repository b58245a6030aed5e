section \<open>Running the store-buffer machine on concrete states\<close>

theory Buffer_Runs
  imports Store_Buffers Counterexamples
begin

text \<open>A counterexample runs on the machine with no bound. Its states give the buffers as a list of
  lists, and the signals as the number of those that are raised.\<close>

fun writes_at :: "(int \<times> int) list list \<Rightarrow> int \<Rightarrow> (int \<times> int) list"
  where
    "writes_at [] t = []"
  | "writes_at (ws # wss) t = (if t = 0 then ws else writes_at wss (t - 1))"

fun writes_put :: "(int \<times> int) list list \<Rightarrow> int \<Rightarrow> (int \<times> int) list \<Rightarrow> (int \<times> int) list list"
  where
    "writes_put [] t vs = []"
  | "writes_put (ws # wss) t vs = (if t = 0 then vs # wss else ws # writes_put wss (t - 1) vs)"

lemma writes_at_put: "0 \<le> t \<Longrightarrow> t < int (length wss) \<Longrightarrow>
    writes_at (writes_put wss t vs) u = (if u = t then vs else writes_at wss u)"
  by (induction wss arbitrary: t u) auto

definition lengths_of :: "(int \<times> int) list list \<Rightarrow> int \<Rightarrow> int"
  where "lengths_of wss t = int (length (writes_at wss t))"

definition slots_of :: "(int \<times> int \<Rightarrow> int) \<Rightarrow> (int \<times> int) list list \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int"
  where "slots_of part wss t k =
    (if 0 \<le> k \<and> k < lengths_of wss t then part (writes_at wss t ! nat k) else 0)"

abbreviation buffers_of :: "(int \<times> int) list list \<Rightarrow> buffers"
  where "buffers_of wss \<equiv> Buffers (lengths_of wss) (slots_of fst wss) (slots_of snd wss)"

lemma pending_of: "pending_writes (buffers_of wss) t = writes_at wss t"
  by (auto simp: pending_writes_def lengths_of_def slots_of_def intro!: nth_equalityI)

lemma with_writes_of: "0 \<le> t \<Longrightarrow> t < int (length wss) \<Longrightarrow>
    with_writes (buffers_of wss) t vs = buffers_of (writes_put wss t vs)"
  by (auto simp: with_writes_def fun_eq_iff alter_def rewritten_row_def lengths_of_def slots_of_def
    writes_at_put nat_less_iff)

lemma all_empty:
  assumes "\<forall>ws \<in> set wss. ws = []"
  shows "lengths_of wss = (\<lambda>_. 0) \<longleftrightarrow> True" "slots_of part wss = (\<lambda>_ _. 0) \<longleftrightarrow> True"
proof -
  from assms have "writes_at wss t = []" for t by (induction wss arbitrary: t) auto
  then show "lengths_of wss = (\<lambda>_. 0) \<longleftrightarrow> True" "slots_of part wss = (\<lambda>_ _. 0) \<longleftrightarrow> True"
    by (simp_all add: fun_eq_iff lengths_of_def slots_of_def)
qed

definition signals_below :: "int \<Rightarrow> int \<Rightarrow> bool"
  where "signals_below n k \<longleftrightarrow> 0 \<le> k \<and> k < n"

lemma signals_below_rules:
  "0 \<le> n \<Longrightarrow> (signals_below n)(n := True) = signals_below (n + 1)"
  "signals_below 0 = (\<lambda>_. False) \<longleftrightarrow> True"
  by (auto simp: signals_below_def fun_eq_iff)

text \<open>Slots are counted down, so that no number has to be a numeral.\<close>

fun first_to :: "int list \<Rightarrow> (int \<times> int) list \<Rightarrow> int \<Rightarrow> bool"
  where
    "first_to older [] k \<longleftrightarrow> False"
  | "first_to older (w # ws) k \<longleftrightarrow>
      (if k = 0 then fst w \<notin> set older else first_to (fst w # older) ws (k - 1))"

lemma first_to_iff: "first_to older ws k \<longleftrightarrow> 0 \<le> k \<and> k < int (length ws) \<and>
    fst (ws ! nat k) \<notin> set older \<and> (\<forall>j < nat k. fst (ws ! j) \<noteq> fst (ws ! nat k))"
proof (induction ws arbitrary: older k)
  case (Cons w ws)
  show ?case
  proof (cases "0 < k")
    case True
    then have "nat k = Suc (nat (k - 1))" by simp
    with True Cons.IH show ?thesis by (auto simp: All_less_Suc2)
  qed (use Cons.IH in auto)
qed simp

lemma leaving_slot_first: "leaving_slot ws k = (if first_to [] ws k then nat k else 0)"
  by (simp add: leaving_slot_def first_to_iff)

lemmas buffer_evaluation =
  buffered_read_def buffered_write_def leaving_slot_first machine_idle_def machine_kept_def
  pending_of with_writes_of lengths_of_def all_empty signals_below_rules signals_below_def

end
