section \<open>Buffers without the writes that repeat a value\<close>

theory Thinned_Buffers
  imports Bounded_Buffers
begin

text \<open>A loop that stores the same values again and again fills any buffer. A thinned buffer leaves
  most of those writes out. It holds \<open>2 * v\<close> for the value \<open>v\<close>, or \<open>2 * v + 1\<close> for an \<^emph>\<open>echo\<close>: a
  write of the value that the write before it to its address had. An echo stands also for any
  number of its kind before it. In \<open>thinned d ws vs\<close>, the first \<open>d\<close> writes of \<open>ws\<close> are left out.\<close>

inductive thinned :: "nat \<Rightarrow> (int \<times> int) list \<Rightarrow> (int \<times> int) list \<Rightarrow> bool"
  where
    thinned_Nil: "thinned 0 [] []"
  | thinned_kept: "thinned d ws vs \<Longrightarrow> v = x div 2 \<Longrightarrow> thinned 0 ((a, v) # ws) ((a, x) # vs)"
  | thinned_left_out:
      "thinned d ws vs \<Longrightarrow> map_of vs a = Some (2 * v + 1) \<Longrightarrow> thinned (Suc d) ((a, v) # ws) vs"

lemma thinned_empty: "thinned d ws vs \<Longrightarrow> ws = [] \<longleftrightarrow> vs = []"
  by (erule thinned.cases) auto

lemma thinned_latest:
  "thinned d ws vs \<Longrightarrow> map_of (rev ws) b = map_option (\<lambda>x. x div 2) (map_of (rev vs) b)"
proof (induction rule: thinned.induct)
  case (thinned_left_out d ws vs a v)
  from map_of_SomeD[OF thinned_left_out(2)] have "\<exists>x. map_of (rev vs) a = Some x"
    by (intro weak_map_of_SomeI) simp
  with thinned_left_out.IH show ?case by (auto simp: map_add_def split: option.split)
qed (auto simp: map_add_def split: option.split)

lemma thinned_append:
  "thinned d ws vs \<Longrightarrow> v = x div 2 \<Longrightarrow> thinned d (ws @ [(a, v)]) (vs @ [(a, x)])"
proof (induction rule: thinned.induct)
  case thinned_Nil
  then show ?case using thinned.intros(1,2) by simp
qed (auto intro: thinned.intros)

text \<open>The last write to an address, if it is an echo, may make way for another.\<close>

lemma thinned_echo:
  "thinned d ws vs \<Longrightarrow> vs = us @ (a, 2 * v + 1) # zs \<Longrightarrow> map_of zs a = None \<Longrightarrow>
    \<exists>e. thinned e (ws @ [(a, v)]) (us @ zs @ [(a, 2 * v + 1)]) \<and> (us \<noteq> [] \<longrightarrow> e = d)"
proof (induction arbitrary: us rule: thinned.induct)
  case (thinned_kept d ws vs w x b)
  show ?case
  proof (cases us)
    case Nil
    with thinned_kept.hyps thinned_kept.prems
    have "thinned (Suc d) ((a, v) # ws @ [(a, v)]) (zs @ [(a, 2 * v + 1)])" "(b, w) = (a, v)"
      by (auto intro!: thinned_left_out thinned_append simp: map_add_def)
    with Nil show ?thesis by auto
  next
    case (Cons u rest)
    with thinned_kept.IH[of rest] thinned_kept.hyps(2) thinned_kept.prems show ?thesis
      by (auto intro: thinned.thinned_kept)
  qed
next
  case (thinned_left_out d ws vs b w)
  from thinned_left_out.prems have "map_of (us @ zs @ [(a, 2 * v + 1)]) b = map_of vs b"
    by (auto simp: map_add_def split: option.split)
  with thinned_left_out.IH[OF thinned_left_out.prems] thinned_left_out.hyps(2) show ?case
    by (metis append_Cons thinned.thinned_left_out)
qed simp

subsection \<open>The words of the machine that is searched\<close>

definition thinned_read :: "int \<Rightarrow> int \<Rightarrow> buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int"
  where [instance_expanding]: "thinned_read n K B t a m = bounded_read n K B t a (2 * m) div 2"

definition written_after :: "int \<Rightarrow> buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> bool"
  where [instance_expanding]: "written_after K B t a j \<longleftrightarrow>
    (\<exists>i \<in> {j + 1..K - 1}. i < buffer_length B t \<and> buffer_address B t i = a)"

text \<open>The first slot never makes way, so that it is drained at last.\<close>

definition makes_way :: "int \<Rightarrow> buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> bool"
  where [instance_expanding]: "makes_way K B t a v \<longleftrightarrow>
    written_after K B t a 0 \<and> latest_below K B t a (2 * v - 1) = 2 * v + 1"

definition thinned_rows ::
    "int \<Rightarrow> buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> int \<Rightarrow> int) \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int"
  where [instance_expanding]: "thinned_rows K B t a v new rows = fold (\<lambda>j. alter t (\<lambda>row. row(j :=
    if makes_way K B t a v
    then if written_after K B t a j \<or> buffer_length B t \<le> j then rows t j
      else if j + 1 < K \<and> j + 1 < buffer_length B t then rows t (j + 1) else new
    else if buffer_length B t = j then new else rows t j))) [0..K - 1] rows"

definition thinned_write :: "int \<Rightarrow> int \<Rightarrow> buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> buffers"
  where [instance_expanding]: "thinned_write n K B t a v = (if t \<in> {0..n - 1}
    then Buffers
      ((buffer_length B)(t := if makes_way K B t a v then buffer_length B t
        else buffer_length B t + 1))
      (thinned_rows K B t a v a (buffer_address B))
      (thinned_rows K B t a v
        (if latest_below K B t a (2 * v - 1) div 2 = v then 2 * v + 1 else 2 * v) (buffer_value B))
    else buffered_write B t a (2 * v))"

definition thinned_commit :: "'s commit \<Rightarrow> 's commit"
  where [instance_expanding]: "thinned_commit commit t a x s = commit t a (x div 2) s"

definition thinned_tso :: "int \<Rightarrow> 's machine \<Rightarrow> 's commit \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> 's com"
  where [instance_expanding]: "thinned_tso K M commit n p =
    bounded_tso K M (thinned_commit commit) n p"

subsection \<open>What they do\<close>

definition thinned_all :: "(int \<Rightarrow> nat) \<Rightarrow> buffers \<Rightarrow> buffers \<Rightarrow> bool"
  where "thinned_all ds B B' \<longleftrightarrow> (\<forall>t. thinned (ds t) (pending_writes B t) (pending_writes B' t))"

lemma thinned_read_agrees:
  assumes "thinned_all ds B B'" "buffers_fit n K B'"
  shows "thinned_read n K B' = buffered_read B"
proof (intro ext)
  fix t a m
  from assms(1) have "thinned (ds t) (pending_writes B t) (pending_writes B' t)"
    by (simp add: thinned_all_def)
  from thinned_latest[OF this, of a] assms(2)
  show "thinned_read n K B' t a m = buffered_read B t a m"
    by (simp add: thinned_read_def bounded_read_agrees buffered_read_def split: option.split)
qed

lemma thinned_all_empty: "thinned_all ds B B' \<Longrightarrow> buffer_empty B' = buffer_empty B"
  unfolding thinned_all_def buffer_empty_def fun_eq_iff by (metis thinned_empty)

lemma last_written:
  assumes "written_after K B t a 0"
  obtains k where "0 < k" "k < buffer_length B t" "buffer_address B t k = a"
    "\<And>j. written_after K B t a j \<longleftrightarrow> j < k" "latest_below K B t a m = buffer_value B t k"
proof -
  let ?slots = "{i \<in> {1..K - 1}. i < buffer_length B t \<and> buffer_address B t i = a}"
  define k where "k = Max ?slots"
  have finite: "finite ?slots" by (rule finite_subset[of _ "{1..K - 1}"]) auto
  from assms have "?slots \<noteq> {}" by (auto simp: written_after_def)
  note k = Max_in[OF finite this, folded k_def] and greatest = Max_ge[OF finite, folded k_def]
  have after: "written_after K B t a j \<longleftrightarrow> j < k" for j
  proof
    assume "written_after K B t a j"
    then obtain i where "j + 1 \<le> i" "i < K" "i < buffer_length B t" "buffer_address B t i = a"
      by (auto simp: written_after_def)
    with k greatest[of i] show "j < k" by (cases "1 \<le> i") auto
  qed (use k in \<open>auto simp: written_after_def intro!: bexI[of _ k]\<close>)
  have "i \<le> K \<Longrightarrow> latest_below i B t a m = buffer_value B t k" if "k + 1 \<le> i" for i
    using that
  proof (induction i rule: int_ge_induct)
    case base
    from k show ?case by (simp add: latest_below_unrolled[of "k + 1"])
  next
    case (step i)
    with k greatest[of i] show ?case by (auto simp: latest_below_unrolled[of "i + 1"])
  qed
  from this[of K] k after show thesis by (intro that[of k]) auto
qed

lemma nth_moved: "k < length xs \<Longrightarrow> j < length xs \<Longrightarrow> (take k xs @ drop (Suc k) xs @ [x]) ! j =
    (if j < k then xs ! j else if Suc j < length xs then xs ! Suc j else x)"
  by (auto simp: nth_append)

lemma pending_thinned_write:
  assumes "buffers_fit n K B" "buffers_fit n K (thinned_write n K B t a v)"
  defines "vs \<equiv> pending_writes B t" and "vs' \<equiv> pending_writes (thinned_write n K B t a v) t"
  obtains x where "vs' = vs @ [(a, x)]" "v = x div 2"
    | us zs where "vs = us @ (a, 2 * v + 1) # zs" "vs' = us @ zs @ [(a, 2 * v + 1)]" "us \<noteq> []"
        "map_of zs a = None"
proof (cases "t \<in> {0..n - 1}")
  case False
  then show thesis
    by (intro that(1)[of "2 * v"])
      (auto simp: vs_def vs'_def thinned_write_def buffered_write_def pending_with_writes)
next
  case t: True
  let ?l = "buffer_length B t" and ?B = "thinned_write n K B t a v"
  let ?x = "if latest_below K B t a (2 * v - 1) div 2 = v then 2 * v + 1 else 2 * v"
  from assms(1,2) t have l: "0 \<le> ?l" "?l \<le> K" "buffer_length ?B t \<le> K"
    by (simp_all add: buffers_fit_def)
  from t have parts: "buffer_length ?B t = (if makes_way K B t a v then ?l else ?l + 1)"
    "buffer_address ?B = thinned_rows K B t a v a (buffer_address B)"
    "buffer_value ?B = thinned_rows K B t a v ?x (buffer_value B)"
    by (simp_all add: thinned_write_def)
  note rows = vs_def vs'_def parts length_pending nth_pending nth_append thinned_rows_def fold_alter
  show thesis
  proof (cases "makes_way K B t a v")
    case False
    with l have "vs' = vs @ [(a, ?x)]" by (intro nth_equalityI) (auto simp: rows)
    then show thesis by (rule that(1)) simp
  next
    case True
    then obtain k where k: "0 < k" "k < ?l" "buffer_address B t k = a"
      and after: "\<And>j. written_after K B t a j \<longleftrightarrow> j < k"
      and latest: "latest_below K B t a (2 * v - 1) = 2 * v + 1" "buffer_value B t k = 2 * v + 1"
      unfolding makes_way_def by (metis last_written)
    show thesis
    proof (rule that(2)[of "take (nat k) vs" "drop (Suc (nat k)) vs"])
      from k latest id_take_nth_drop[of "nat k" vs]
      show "vs = take (nat k) vs @ (a, 2 * v + 1) # drop (Suc (nat k)) vs"
        by (simp add: vs_def length_pending nth_pending)
      show "vs' = take (nat k) vs @ drop (Suc (nat k)) vs @ [(a, 2 * v + 1)]" (is "_ = ?moved")
      proof (rule nth_equalityI)
        from True k show "length vs' = length ?moved" by (simp add: rows)
        fix j assume "j < length vs'"
        with True have j: "int j < ?l" by (simp add: rows)
        with True l(2) latest(1) have "vs' ! j =
            (if int j < k then vs ! j else if int j + 1 < ?l then vs ! Suc j else (a, 2 * v + 1))"
          by (simp add: rows after add.commute)
        also have "\<dots> = ?moved ! j"
          using j k(1,2) length_pending[of B t, folded vs_def] by (subst nth_moved) auto
        finally show "vs' ! j = ?moved ! j" .
      qed
      from k show "take (nat k) vs \<noteq> []" by (simp add: vs_def pending_writes_def)
      from after[of k] l(2) have "buffer_address B t i \<noteq> a" if "k < i" "i < ?l" for i
        using that by (auto simp: written_after_def)
      with k show "map_of (drop (Suc (nat k)) vs) a = None"
        by (auto simp: map_of_eq_None_iff in_set_conv_nth vs_def length_pending nth_pending)
    qed
  qed
qed

theorem thinned_write_agrees:
  assumes "thinned_all ds B B'" "buffers_fit n K B'" "buffers_fit n K (thinned_write n K B' t a v)"
  shows "thinned_all ds (buffered_write B t a v) (thinned_write n K B' t a v)"
proof -
  from assms(1) have old: "thinned (ds u) (pending_writes B u) (pending_writes B' u)" for u
    by (simp add: thinned_all_def)
  have "pending_writes (thinned_write n K B' t a v) u = pending_writes B' u" if "u \<noteq> t" for u
    using that
    by (cases "t \<in> {0..n - 1}")
      (simp_all add: thinned_write_def buffered_write_def pending_with_writes
        del: atLeastAtMost_iff, simp add: pending_writes_def thinned_rows_def fold_alter)
  moreover have "thinned (ds t) (pending_writes B t @ [(a, v)])
      (pending_writes (thinned_write n K B' t a v) t)"
    by (rule pending_thinned_write[OF assms(2,3)])
      (simp add: thinned_append old, use thinned_echo[OF old] in force)
  ultimately show ?thesis
    using old by (simp add: thinned_all_def buffered_write_def pending_with_writes)
qed

subsection \<open>The invariant that the search has to show\<close>

text \<open>Where an echo is the oldest write to its address, memory has its value. So the writes that it
  stands for change nothing. \<open>holds t a v s\<close> says that of one write. And no drainer stops early.\<close>

definition echoes_idle ::
    "int \<Rightarrow> int \<Rightarrow> 's machine \<Rightarrow> (int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> 's \<Rightarrow> bool"
  where [instance_expanding]: "echoes_idle n K M holds s \<longleftrightarrow> (\<forall>t \<in> {0..n - 1}.
    (machine_signal M s (2 * t + 1) \<longrightarrow> buffer_empty (machine_buffers M s) t) \<and>
    (\<forall>k \<in> {0..K - 1}. k < buffer_length (machine_buffers M s) t \<and>
      buffer_value (machine_buffers M s) t k mod 2 = 1 \<and>
      (\<forall>j \<in> {0..k - 1}.
        buffer_address (machine_buffers M s) t j \<noteq> buffer_address (machine_buffers M s) t k) \<longrightarrow>
      holds t (buffer_address (machine_buffers M s) t k)
        (buffer_value (machine_buffers M s) t k div 2) s))"

lemma kept_by_cases:
  "(if c then P else Q) \<Longrightarrow> (P \<Longrightarrow> x = s) \<Longrightarrow> (Q \<Longrightarrow> y = s) \<Longrightarrow> (if c then x else y) = s"
  by (cases c) simp_all

lemma map_of_first:
  "map_of vs a = Some x \<Longrightarrow> \<exists>k < length vs. vs ! k = (a, x) \<and> (\<forall>j < k. fst (vs ! j) \<noteq> a)"
proof (induction vs)
  case (Cons w vs)
  then show ?case
    by (cases "fst w = a") (auto simp: Ex_less_Suc2 All_less_Suc2 intro: prod_eqI)
qed simp

lemma echo_idle:
  assumes "echoes_idle n K M holds s" "buffers_fit n K (machine_buffers M s)" "t \<in> {0..n - 1}"
    and "map_of (pending_writes (machine_buffers M s) t) a = Some (2 * v + 1)"
  shows "holds t a v s"
proof -
  let ?B = "machine_buffers M s"
  from map_of_first[OF assms(4)] obtain k where k: "int k < buffer_length ?B t"
    and "pending_writes ?B t ! k = (a, 2 * v + 1)" "\<forall>j < k. fst (pending_writes ?B t ! j) \<noteq> a"
    by (auto simp: length_pending zless_nat_eq_int_zless)
  then have slot: "buffer_address ?B t (int k) = a" "buffer_value ?B t (int k) = 2 * v + 1"
    and older: "\<And>j. j < k \<Longrightarrow> buffer_address ?B t (int j) \<noteq> a"
    by (auto simp: nth_pending)
  have "buffer_address ?B t j \<noteq> a" if "j \<in> {0..int k - 1}" for j
    using that older[of "nat j"] by (simp add: nat_less_iff)
  moreover from assms(2,3) k have "int k \<in> {0..K - 1}" by (force simp: buffers_fit_def)
  ultimately show ?thesis
    using assms(1)[unfolded echoes_idle_def, THEN bspec, OF assms(3), THEN conjunct2, THEN bspec,
      of "int k"] k slot
    by simp
qed

end
