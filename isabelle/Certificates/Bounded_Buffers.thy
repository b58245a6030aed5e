section \<open>Buffers of a fixed length\<close>

theory Bounded_Buffers
  imports Methods Alike_Terms Buffer_Runs
begin

text \<open>The search works on a machine that looks at the first \<open>K\<close> slots of the buffers from 0 to
  \<open>n - 1\<close>. Its words unroll to formulas over single cells. They agree with those of the real machine
  for as long as no buffer holds more than \<open>K\<close> writes.\<close>

definition buffers_fit :: "int \<Rightarrow> int \<Rightarrow> buffers \<Rightarrow> bool"
  where [instance_expanding]: "buffers_fit n K B \<longleftrightarrow>
    (\<forall>t \<in> {0..n - 1}. 0 \<le> buffer_length B t \<and> buffer_length B t \<le> K)"

lemma length_pending: "length (pending_writes B t) = nat (buffer_length B t)"
  by (simp add: pending_writes_def)

lemma nth_pending: "int k < buffer_length B t \<Longrightarrow>
    pending_writes B t ! k = (buffer_address B t (int k), buffer_value B t (int k))"
  unfolding pending_writes_def by (subst nth_map) simp_all

lemma buffer_empty_iff [instance_expanding]: "buffer_empty B t \<longleftrightarrow> buffer_length B t \<le> 0"
  by (auto simp: buffer_empty_def pending_writes_def)

lemma machine_parts [instance_expanding]:
  "machine_buffers (Machine b u g r c) s = b s" "machine_update (Machine b u g r c) B s = u B s"
  "machine_signal (Machine b u g r c) s k = g s k" "machine_raise (Machine b u g r c) k s = r k s"
  "machine_test (Machine b u g r c) s x = c s x"
  by simp_all

lemmas [instance_expanding] =
  buffers.sel drain_slot_def[unfolded Let_def] drain_or_stop_def drainer_def attended_def
  tso_drainers_def pso_drainers_def on_tso_def on_pso_def

subsection \<open>Reads and writes\<close>

definition latest_below :: "int \<Rightarrow> buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int"
  where "latest_below k B t a m = fold (\<lambda>j x.
    if j < buffer_length B t \<and> buffer_address B t j = a then buffer_value B t j else x)
    [0..k - 1] m"

lemma latest_below_unrolled [instance_expanding]:
  "latest_below k B t a m = (if k \<le> 0 then m
    else if k - 1 < buffer_length B t \<and> buffer_address B t (k - 1) = a then buffer_value B t (k - 1)
    else latest_below (k - 1) B t a m)"
  by (cases "k \<le> 0") (simp_all add: latest_below_def upto_rec2[of 0 "k - 1"])

lemma latest_below_writes:
  assumes "0 \<le> k"
  shows "latest_below k B t a m = (case map_of (rev (map
    (\<lambda>j. (buffer_address B t j, buffer_value B t j)) [0..min k (buffer_length B t) - 1])) a
    of Some v \<Rightarrow> v | None \<Rightarrow> m)"
  using assms
proof (induction k rule: int_ge_induct)
  case base
  show ?case by (simp add: latest_below_def)
next
  case (step k)
  show ?case
  proof (cases "k < buffer_length B t")
    case True
    then have "min (k + 1) (buffer_length B t) = k + 1" "min k (buffer_length B t) = k" by simp_all
    with True step show ?thesis by (simp add: latest_below_unrolled[of "k + 1"] upto_rec2[of 0 k])
  next
    case False
    with step show ?thesis by (simp add: latest_below_unrolled[of "k + 1"] min_absorb2)
  qed
qed

definition bounded_read :: "int \<Rightarrow> int \<Rightarrow> buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int"
  where [instance_expanding]: "bounded_read n K B t a m =
    (if t \<in> {0..n - 1} then latest_below K B t a m else buffered_read B t a m)"

lemma bounded_read_agrees: "buffers_fit n K B \<Longrightarrow> bounded_read n K B t a m = buffered_read B t a m"
  by (cases "t \<in> {0..n - 1}") (force simp: bounded_read_def buffers_fit_def buffered_read_def
    pending_writes_def latest_below_writes min_absorb2)+

definition bounded_write :: "int \<Rightarrow> int \<Rightarrow> buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> buffers"
  where [instance_expanding]: "bounded_write n K B t a v = (if t \<in> {0..n - 1}
    then Buffers ((buffer_length B)(t := buffer_length B t + 1))
      (alter t (\<lambda>row. row(buffer_length B t := a)) (buffer_address B))
      (alter t (\<lambda>row. row(buffer_length B t := v)) (buffer_value B))
    else buffered_write B t a v)"

lemma bounded_write_agrees:
  assumes "buffers_fit n K B"
  shows "bounded_write n K B t a v = buffered_write B t a v"
proof (cases "t \<in> {0..n - 1}")
  case True
  with assms have "0 \<le> buffer_length B t" by (simp add: buffers_fit_def)
  with True show ?thesis
    by (auto simp: bounded_write_def buffered_write_def with_writes_def alter_def rewritten_row_def
      fun_eq_iff nth_append length_pending nth_pending)
qed (auto simp: bounded_write_def)

subsection \<open>Draining\<close>

text \<open>The slots from \<open>k\<close> on of the buffer \<open>t\<close>, which holds \<open>l\<close> writes, move up by one.\<close>

definition moved_up :: "int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> int \<Rightarrow> int) \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int"
  where [instance_expanding]: "moved_up K t k l rows = fold (\<lambda>j. alter t (\<lambda>row. row(j :=
    if j + 1 < K \<and> j + 1 < l then rows t (j + 1) else if j < l then 0 else rows t j)))
    [k..K - 1] rows"

lemma fold_alter:
  "fold (\<lambda>j. alter t (\<lambda>row. row(j := f j))) js rows u i =
    (if u = t \<and> i \<in> set js then f i else rows u i)"
  by (induction js arbitrary: rows) (auto simp: alter_def)

lemma moved_up_row:
  assumes "0 \<le> k" "k < l" "l \<le> K" "length xs = nat l" "\<And>j. int j < l \<Longrightarrow> xs ! j = rows t (int j)"
  shows "moved_up K t k l rows =
    alter t (rewritten_row (take (nat k) xs @ drop (Suc (nat k)) xs) l) rows"
  using assms unfolding moved_up_def fun_eq_iff fold_alter
  by (auto simp: alter_def rewritten_row_def nth_append min_absorb2 of_nat_diff add.commute)

definition bounded_drain :: "int \<Rightarrow> 's machine \<Rightarrow> 's commit \<Rightarrow> int \<Rightarrow> int \<Rightarrow> 's com"
  where [instance_expanding]: "bounded_drain K M commit t k = Basic (\<lambda>s. machine_update M
    (Buffers ((buffer_length (machine_buffers M s))(t := buffer_length (machine_buffers M s) t - 1))
      (moved_up K t k (buffer_length (machine_buffers M s) t)
        (buffer_address (machine_buffers M s)))
      (moved_up K t k (buffer_length (machine_buffers M s) t)
        (buffer_value (machine_buffers M s))))
    (commit t (buffer_address (machine_buffers M s) t k)
      (buffer_value (machine_buffers M s) t k) s))"

lemma bounded_drain_agrees:
  assumes "0 \<le> k" "k < buffer_length (machine_buffers M s) t"
    and "buffer_length (machine_buffers M s) t \<le> K"
  shows "steps \<rho> (bounded_drain K M commit t k, s) (Skip, u) \<longleftrightarrow> u = drain_slot M commit t (nat k) s"
proof -
  let ?B = "machine_buffers M s"
  let ?ws = "pending_writes ?B t"
  have "int (length (take (nat k) ?ws @ drop (Suc (nat k)) ?ws)) = buffer_length ?B t - 1"
    using assms by (simp add: length_pending)
  moreover note moved_up_row[OF assms, of "map fst ?ws" "buffer_address ?B" t]
    moved_up_row[OF assms, of "map snd ?ws" "buffer_value ?B" t]
  ultimately show ?thesis
    using assms
    by (simp add: bounded_drain_def steps_Basic drain_slot_def Let_def with_writes_def nth_pending
      length_pending take_map drop_map del: length_append)
qed

text \<open>The choice of a slot under PSO, as a chain of conditionals from the slot \<open>k\<close> down.\<close>

definition may_leave :: "int \<Rightarrow> buffers \<Rightarrow> int \<Rightarrow> int \<Rightarrow> choices \<Rightarrow> bool"
  where [instance_expanding]: "may_leave K B t k cs \<longleftrightarrow> any_in 0 (K - 1) cs [0] = k \<and>
    k < buffer_length B t \<and> (\<forall>j \<in> {0..k - 1}. buffer_address B t j \<noteq> buffer_address B t k)"

definition chosen_drain :: "int \<Rightarrow> ('s \<Rightarrow> choices) \<Rightarrow> 's machine \<Rightarrow> 's commit \<Rightarrow> int \<Rightarrow> int \<Rightarrow> 's com"
  where "chosen_drain K stream M commit t k = fold (\<lambda>j. Cond
    {s. may_leave K (machine_buffers M s) t j (stream s)} (bounded_drain K M commit t j))
    [1..k] (bounded_drain K M commit t 0)"

lemma chosen_drain_unrolled [instance_expanding]:
  "chosen_drain K stream M commit t k = (if k \<le> 0 then bounded_drain K M commit t 0
    else Cond {s. may_leave K (machine_buffers M s) t k (stream s)} (bounded_drain K M commit t k)
      (chosen_drain K stream M commit t (k - 1)))"
  by (cases "k \<le> 0") (simp_all add: chosen_drain_def upto_rec2[of 1 k])

lemma may_leave_iff:
  assumes "0 < k" "buffer_length B t \<le> K"
  shows "may_leave K B t k cs \<longleftrightarrow> int (leaving_slot (pending_writes B t) (any_int cs [0])) = k"
proof -
  have older: "(\<forall>j < nat k. fst (pending_writes B t ! j) \<noteq> fst (pending_writes B t ! nat k)) \<longleftrightarrow>
      (\<forall>j \<in> {0..k - 1}. buffer_address B t j \<noteq> buffer_address B t k)"
    if "k < buffer_length B t"
  proof -
    have "{0..k - 1} = int ` {..<nat k}" by (auto intro: image_eqI[of _ _ "nat j" for j])
    with that assms(1) show ?thesis by (auto simp: nth_pending)
  qed
  with assms show ?thesis
    by (cases "any_int cs [0] = k")
      (auto simp: may_leave_def leaving_slot_def any_in_def length_pending)
qed

lemma chosen_drain_agrees:
  fixes M :: "'s machine" and s t stream
  defines "slot \<equiv> leaving_slot (pending_writes (machine_buffers M s) t) (any_int (stream s) [0])"
  assumes l: "0 < buffer_length (machine_buffers M s) t" "buffer_length (machine_buffers M s) t \<le> K"
  shows "steps \<rho> (chosen_drain K stream M commit t (K - 1), s) (Skip, u) \<longleftrightarrow>
    u = drain_slot M commit t slot s"
proof -
  from l(1) have below: "int slot < buffer_length (machine_buffers M s) t"
    by (simp add: slot_def leaving_slot_def length_pending)
  have "steps \<rho> (chosen_drain K stream M commit t k, s) (Skip, u) \<longleftrightarrow>
      u = drain_slot M commit t (if int slot \<le> k then slot else 0) s" if "0 \<le> k" for k
    using that
  proof (induction k rule: int_ge_induct)
    case base
    from l show ?case by (simp add: chosen_drain_def bounded_drain_agrees)
  next
    case (step k)
    then have "may_leave K (machine_buffers M s) t (k + 1) (stream s) \<longleftrightarrow> int slot = k + 1"
      unfolding slot_def by (intro may_leave_iff l) simp
    with step below bounded_drain_agrees[OF _ below l(2), of \<rho> commit u] show ?case
      by (auto simp: chosen_drain_unrolled[of _ _ _ _ _ "k + 1"] steps_Cond)
  qed
  from this[of "K - 1"] below l show ?thesis by simp
qed

subsection \<open>The whole machine\<close>

definition bounded_tso :: "int \<Rightarrow> 's machine \<Rightarrow> 's commit \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> 's com"
  where [instance_expanding]: "bounded_tso K M commit n p =
    attended M p (tso_drainers M n (\<lambda>t. bounded_drain K M commit t 0))"

definition bounded_pso ::
    "int \<Rightarrow> ('s \<Rightarrow> choices) \<Rightarrow> ('s \<Rightarrow> 's) \<Rightarrow> 's machine \<Rightarrow> 's commit \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> 's com"
  where [instance_expanding]: "bounded_pso K stream advance M commit n p =
    attended M p (tso_drainers M n (\<lambda>t. bounded_drain K M commit t 0) @
      pso_drainers advance M n (\<lambda>t. chosen_drain K stream M commit t (K - 1)))"

context
  fixes I :: "'s set" and M :: "'s machine" and n K :: int
  assumes fit: "\<And>s. s \<in> I \<Longrightarrow> buffers_fit n K (machine_buffers M s)"
begin

lemma drainers_alike:
  assumes "\<And>\<rho> t s u. 0 < buffer_length (machine_buffers M s) t \<Longrightarrow>
    buffer_length (machine_buffers M s) t \<le> K \<Longrightarrow>
    steps \<rho> (drain t, s) (Skip, u) \<longleftrightarrow> steps \<rho> (drain' t, s) (Skip, u)"
  shows "list_all2 (agree I) (tso_drainers M n drain) (tso_drainers M n drain')"
    and "list_all2 (agree I) (pso_drainers advance M n drain) (pso_drainers advance M n drain')"
proof -
  have "same_effect I (drain_or_stop M d t (drain t)) (drain_or_stop M d t (drain' t))"
    if "t \<in> set [0..n - 1]" for d t
    using that
    by (auto simp: same_effect_def drain_or_stop_def steps_Cond buffer_empty_iff buffers_fit_def
      assms dest!: fit)
  then show "list_all2 (agree I) (tso_drainers M n drain) (tso_drainers M n drain')"
    and "list_all2 (agree I) (pso_drainers advance M n drain) (pso_drainers advance M n drain')"
    unfolding tso_drainers_def pso_drainers_def list_all2_map1 list_all2_map2 list_all2_same
      drainer_def
    by (blast intro: shaped_While shaped_Await shaped_Basic same_refl same_effect_rules(2))+
qed

theorem tso_alike: "agree I p p' \<Longrightarrow> agree I (on_tso M commit n p) (bounded_tso K M commit n p')"
  unfolding on_tso_def bounded_tso_def attended_def
  by (intro same_refl shaped_Basic shaped_Par shaped_Seq list.rel_intros drainers_alike)
    (simp_all add: bounded_drain_agrees steps_Basic)

theorem pso_alike:
  "agree I p p' \<Longrightarrow>
    agree I (on_pso stream advance M commit n p) (bounded_pso K stream advance M commit n p')"
  unfolding on_pso_def bounded_pso_def attended_def
  by (intro same_refl shaped_Basic shaped_Par shaped_Seq list.rel_intros list_all2_appendI
    drainers_alike)
    (simp_all add: bounded_drain_agrees chosen_drain_agrees steps_Basic)

end

end
