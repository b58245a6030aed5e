section \<open>The machine with thinned buffers follows the real one\<close>

theory Thinned_Steps
  imports Thinned_Buffers Drainer_Stages
begin

text \<open>Under TSO, the machine with thinned buffers follows each computation of the real one. It
  stands still while that drains a write that was left out, and otherwise takes the same step. The
  two states differ in their buffers alone. There is no environment.\<close>

subsection \<open>The program\<close>

context
  fixes M :: "'s machine" and n K :: int
begin

definition looks_same :: "buffers \<Rightarrow> 's \<Rightarrow> bool"
  where "looks_same B s \<longleftrightarrow> thinned_read n K B = buffered_read (machine_buffers M s) \<and>
    buffer_empty B = buffer_empty (machine_buffers M s)"

inductive same_write :: "buffers \<Rightarrow> buffers \<Rightarrow> buffers \<Rightarrow> buffers \<Rightarrow> bool"
  where
    "same_write B B' B B'"
  | "same_write B B' (buffered_write B t a v) (thinned_write n K B' t a v)"

definition mimicking_step :: "('s \<Rightarrow> 's) \<Rightarrow> ('s \<Rightarrow> 's) \<Rightarrow> bool"
  where "mimicking_step f f' \<longleftrightarrow> (\<forall>s B. looks_same B s \<longrightarrow>
    f' (machine_update M B s) =
      machine_update M (machine_buffers M (f' (machine_update M B s))) (f s) \<and>
    same_write (machine_buffers M s) B
      (machine_buffers M (f s)) (machine_buffers M (f' (machine_update M B s))))"

definition mimicking_test :: "'s set \<Rightarrow> 's set \<Rightarrow> bool"
  where "mimicking_test C C' \<longleftrightarrow> (\<forall>s B. looks_same B s \<longrightarrow> (machine_update M B s \<in> C' \<longleftrightarrow> s \<in> C))"

definition mimicking_body :: "'s com \<Rightarrow> 's com \<Rightarrow> bool"
  where "mimicking_body p p' \<longleftrightarrow> (\<forall>\<rho> s B. looks_same B s \<longrightarrow>
    (\<exists>t. machine_buffers M t = machine_buffers M s \<and> (\<forall>u. steps \<rho> (p, s) (Skip, u) \<longleftrightarrow> u = t) \<and>
      (\<forall>u. steps \<rho> (p', machine_update M B s) (Skip, u) \<longleftrightarrow> u = machine_update M B t)))"

abbreviation mimics :: "'s com \<Rightarrow> 's com \<Rightarrow> bool"
  where "mimics \<equiv> shaped mimicking_step mimicking_test mimicking_body"

lemma mimicking_Skip: "mimicking_body Skip Skip"
  by (auto simp: mimicking_body_def)

lemma mimicking_Basic:
  "\<forall>s B. looks_same B s \<longrightarrow> f' (machine_update M B s) = machine_update M B (f s) \<and>
    machine_buffers M (f s) = machine_buffers M s \<Longrightarrow> mimicking_body (Basic f) (Basic f')"
  by (auto simp: mimicking_body_def steps_Basic)

lemma mimicking_Seq:
  assumes "mimicking_body p p'" "mimicking_body q q'"
  shows "mimicking_body (p ;; q) (p' ;; q')"
  unfolding mimicking_body_def
proof (intro allI impI, goal_cases)
  case (1 \<rho> s B)
  with assms(1) obtain t where t: "machine_buffers M t = machine_buffers M s"
    "\<forall>u. steps \<rho> (p, s) (Skip, u) \<longleftrightarrow> u = t"
    "\<forall>u. steps \<rho> (p', machine_update M B s) (Skip, u) \<longleftrightarrow> u = machine_update M B t"
    unfolding mimicking_body_def by meson
  with 1 have "looks_same B t" by (simp add: looks_same_def)
  from assms(2)[unfolded mimicking_body_def, rule_format, OF this, of \<rho>] t show ?case
    by (simp add: steps_Seq)
qed

lemma mimicking_Cond:
  "mimicking_test C C' \<Longrightarrow> mimicking_body p p' \<Longrightarrow> mimicking_body q q' \<Longrightarrow>
    mimicking_body (Cond C p q) (Cond C' p' q')"
  by (simp add: mimicking_body_def mimicking_test_def steps_Cond)

text \<open>These leave a goal for each step and each test.\<close>

lemmas mimicking_rules = shaped_rules mimicking_Skip mimicking_Basic mimicking_Seq mimicking_Cond

end

subsection \<open>Following a step\<close>

fun stage_rank :: "drain_stage \<Rightarrow> nat"
  where "stage_rank Drained = 3" | "stage_rank Passing = 2" | "stage_rank Testing = 1"
    | "stage_rank _ = 0"

locale thinned_machine =
  fixes \<rho> :: "'s code" and M :: "'s machine" and commit :: "'s commit" and n K holds I
  assumes get_put [simp]: "machine_buffers M (machine_update M B s) = B"
    and put_put [simp]: "machine_update M B (machine_update M C s) = machine_update M B s"
    and put_get [simp]: "machine_update M (machine_buffers M s) s = s"
    and signal_put [simp]: "machine_signal M (machine_update M B s) k = machine_signal M s k"
    and test_put [simp]: "machine_test M (machine_update M B s) b = machine_test M s b"
    and raise_put [simp]:
      "machine_raise M k (machine_update M B s) = machine_update M B (machine_raise M k s)"
    and commit_put [simp]:
      "commit t a v (machine_update M B s) = machine_update M B (commit t a v s)"
    and test_True [simp]: "machine_test M s True"
    and silent: "holds t a v s \<Longrightarrow> commit t a v s = s"
    and searched: "s \<in> I \<Longrightarrow> buffers_fit n K (machine_buffers M s) \<and> echoes_idle n K M holds s"
begin

abbreviation "get \<equiv> machine_buffers M"
abbreviation "put \<equiv> machine_update M"
abbreviation "real_drain t \<equiv> Basic (\<lambda>s. drain_slot M commit t 0 s)"
abbreviation "thin_drain t \<equiv> bounded_drain K M (thinned_commit commit) t 0"

lemma get_raise [simp]: "get (machine_raise M k s) = get s"
  by (metis get_put put_get raise_put)

text \<open>A drainer of the thinned machine waits while the real one goes round for a write that was left
  out. \<open>\<mu>\<close> bounds the steps for which it can be kept waiting.\<close>

definition keeps_pace :: "buffers \<Rightarrow> nat \<Rightarrow> drain_stage \<Rightarrow> drain_stage \<Rightarrow> bool"
  where "keeps_pace B i g g' \<longleftrightarrow>
    g' = g \<or> g' = Waiting \<and> 0 < stage_rank g \<and> \<not> buffer_empty B (int i)"

inductive followed :: "(nat \<Rightarrow> nat) \<Rightarrow> 's config \<Rightarrow> 's config \<Rightarrow> bool"
  where
    finished: "thinned_all ds (get s) B \<Longrightarrow> followed \<mu> (Skip, s) (Skip, put B s)"
  | running: "thinned_all ds (get s) B \<Longrightarrow> mimics M n K m m' \<Longrightarrow>
      \<forall>i < nat n. \<mu> i = 4 * ds (int i) + stage_rank (gs i) \<and> keeps_pace B i (gs i) (gs' i) \<Longrightarrow>
      followed \<mu> (with_drainers M n real_drain m gs, s)
        (with_drainers M n thin_drain m' gs', put B s)"

lemma looks_sameI: "thinned_all ds (get s) B \<Longrightarrow> put B s \<in> I \<Longrightarrow> looks_same M n K B s"
  using searched[of "put B s"] by (simp add: looks_same_def thinned_read_agrees thinned_all_empty)

lemma followed_states:
  assumes "followed \<mu> (q, s) (q', s')"
  shows "s' = put (get s') s" "q' = Skip \<longleftrightarrow> q = Skip" "s' \<in> I \<Longrightarrow> looks_same M n K (get s') s"
  using assms by (cases rule: followed.cases; auto simp: with_drainers_def intro: looks_sameI)+

lemma main_in_step:
  assumes "looks_same M n K B s"
  shows "lockstep (mimicking_step M n K) (mimicking_test M n K) (mimicking_body M n K) \<rho> s (put B s)
    (\<lambda>t t'. t' = put (get t') t \<and> same_write n K (get s) B (get t) (get t'))"
proof (unfold_locales, goal_cases)
  case (4 p p' t)
  from 4(1)[unfolded mimicking_body_def, rule_format, OF assms, of \<rho>] 4(2) show ?case
    by (auto intro: same_write.intros)
qed (use assms in \<open>auto simp: mimicking_step_def mimicking_test_def intro: same_write.intros\<close>)

lemma main_available:
  assumes "looks_same M n K B s" "mimics M n K u u'" "available \<rho> u' (put B s)"
  shows "available \<rho> u s"
proof (rule lockstep.available_too[OF _ shaped_converse[OF assms(2)] assms(3),
    where T = "\<lambda>_ _. True"], unfold_locales, goal_cases)
  case (4 p' p t)
  then have "mimicking_body M n K p p'" by simp
  from this[unfolded mimicking_body_def, rule_format, OF assms(1), of \<rho>] show ?case by auto
qed (use assms(1) in \<open>auto simp: mimicking_test_def\<close>)

lemma main_followed:
  assumes thin: "thinned_all ds (get s) B" and "mimics M n K m m'" "put B s \<in> I"
    and "fires \<rho> y (m, s) (r, t)" and stays: "\<And>r' t'. fires \<rho> y (m', put B s) (r', t') \<Longrightarrow> t' \<in> I"
  obtains r' C where "fires \<rho> y (m', put B s) (r', put C t)" "mimics M n K r r'"
    "thinned_all ds (get t) C" "\<And>u. buffer_empty C u \<Longrightarrow> buffer_empty B u"
proof -
  from lockstep.fires_too[OF main_in_step[OF looks_sameI[OF thin assms(3)]] assms(2,4)]
  obtain r' C where r': "fires \<rho> y (m', put B s) (r', put C t)" "mimics M n K r r'"
    and written: "same_write n K (get s) B (get t) C" by metis
  from searched[OF assms(3)] searched[OF stays[OF r'(1)]]
  have fit: "buffers_fit n K B" "buffers_fit n K C" by simp_all
  from written have after: "thinned_all ds (get t) C"
    by (cases rule: same_write.cases) (use thin fit in \<open>simp_all add: thinned_write_agrees\<close>)
  from written have "buffer_empty (get t) u \<Longrightarrow> buffer_empty (get s) u" for u
    by (cases rule: same_write.cases)
      (simp_all add: buffer_empty_def buffered_write_def pending_with_writes split: if_splits)
  with thinned_all_empty[OF thin] thinned_all_empty[OF after] show thesis
    by (intro that[OF r' after]) simp
qed

lemma drain_followed:
  assumes thin: "thinned_all ds (get s) B" and I: "put B s \<in> I" and t: "t \<in> {0..n - 1}"
    and busy: "\<not> buffer_empty B t"
  defines "u \<equiv> drain_slot M commit t 0 s"
  obtains (kept) C d where "steps \<rho> (thin_drain t, put B s) (Skip, put C u)"
      "thinned_all (ds(t := d)) (get u) C" "\<And>v. v \<noteq> t \<Longrightarrow> buffer_empty C v = buffer_empty B v"
    | (left_out) d where "ds t = Suc d" "put B u = put B s" "thinned_all (ds(t := d)) (get u) B"
proof -
  from searched[OF I] have fit: "buffers_fit n K B" and idle: "echoes_idle n K M holds (put B s)"
    by simp_all
  from thin have "thinned (ds t) (pending_writes (get s) t) (pending_writes B t)"
    by (simp add: thinned_all_def)
  then show thesis
  proof (cases rule: thinned.cases)
    case thinned_Nil
    with busy show thesis by (simp add: buffer_empty_def)
  next
    case (thinned_kept d ws vs v x a)
    show thesis
    proof (rule kept[of "with_writes B t vs" d])
      from busy fit t have "0 < buffer_length B t" "buffer_length B t \<le> K"
        by (simp_all add: buffer_empty_iff buffers_fit_def)
      with thinned_kept show "steps \<rho> (thin_drain t, put B s) (Skip, put (with_writes B t vs) u)"
        by (simp add: bounded_drain_agrees u_def drain_slot_def thinned_commit_def)
    qed (use thin thinned_kept in
      \<open>simp_all add: thinned_all_def u_def drain_slot_def pending_with_writes buffer_empty_def\<close>)
  next
    case (thinned_left_out d ws a v)
    with echo_idle[OF idle _ t, of a v] fit have "commit t a v (put B s) = put B s"
      by (intro silent) simp
    with thin thinned_left_out show thesis
      by (intro left_out[of d])
        (simp_all add: thinned_all_def u_def drain_slot_def pending_with_writes)
  qed
qed

lemma drainer_followed:
  assumes thin: "thinned_all ds (get s) B" and I: "put B s \<in> I" and i: "i < nat n"
    and pace: "keeps_pace B i g g'" and step: "stage_step \<rho> M (int i) (real_drain (int i)) g s h u"
  obtains (moves) C d where "g' = g"
      "stage_step \<rho> M (int i) (thin_drain (int i)) g (put B s) h (put C u)"
      "thinned_all (ds(int i := d)) (get u) C" "\<And>v. v \<noteq> int i \<Longrightarrow> buffer_empty C v = buffer_empty B v"
    | (waits) d where "put B u = put B s" "thinned_all (ds(int i := d)) (get u) B"
      "keeps_pace B i h g'" "4 * d + stage_rank h < 4 * ds (int i) + stage_rank g"
proof -
  from i have t: "int i \<in> {0..n - 1}" by simp
  note empty = thinned_all_empty[OF thin]
  from pace consider "g' = Waiting" "0 < stage_rank g" "\<not> buffer_empty B (int i)"
    | "g' = g" "g = Waiting" "\<not> buffer_empty B (int i)"
    | "g' = g" "g = Waiting \<longrightarrow> buffer_empty B (int i)"
    unfolding keeps_pace_def by argo
  then show thesis
  proof cases
    case 1
    with searched[OF I] t have "\<not> machine_signal M s (2 * int i + 1)"
      by (auto simp: echoes_idle_def)
    with 1 step thin show thesis
      by (intro waits[of "ds (int i)"]; cases g) (simp_all add: keeps_pace_def)
  next
    case 2
    with step empty have u: "u = drain_slot M commit (int i) 0 s" "h = Drained"
      by (simp_all add: steps_Basic)
    show thesis
    proof (rule drain_followed[OF thin I t 2(3), folded u(1)], goal_cases)
      case (1 C d)
      with 2 u(2) show thesis by (intro moves[of C d]) simp_all
    next
      case left_out: (2 d)
      with \<open>g' = g\<close> \<open>g = Waiting\<close> \<open>\<not> buffer_empty B (int i)\<close> u(2) show thesis
        by (intro waits[of d]) (simp_all add: keeps_pace_def)
    qed
  next
    case 3
    with step thin empty show thesis by (intro moves[of B "ds (int i)"]; cases g) simp_all
  qed
qed

definition answers :: "position \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> 's config \<Rightarrow> (nat \<Rightarrow> nat) \<Rightarrow> 's config \<Rightarrow> bool \<Rightarrow> bool"
  where "answers x \<mu> c \<nu> d moved \<longleftrightarrow> (\<forall>i. hd x \<noteq> Suc (Suc i) \<longrightarrow> \<nu> i = \<mu> i) \<and>
    (if moved then fires \<rho> x c d else d = c \<and> (\<exists>i. hd x = Suc (Suc i) \<and> \<nu> i < \<mu> i))"

theorem step_followed:
  assumes "followed \<mu> (q, s) (q', s')" "fires \<rho> x (q, s) (r, t)"
    and I: "s' \<in> I" and stays: "\<And>r' t'. step \<rho> (q', s') (r', t') \<Longrightarrow> t' \<in> I"
  shows "\<exists>\<nu> d moved. followed \<nu> (r, t) d \<and> answers x \<mu> (q', s') \<nu> d moved"
  using assms(1)
proof (cases rule: followed.cases)
  case finished
  with assms(2) show ?thesis by simp
next
  case (running ds B m m' gs gs')
  note q = running(1-3) and thin = running(4) and main = running(5) and paces = running(6)
  from assms(2)[unfolded q] show ?thesis
  proof (cases rule: fires_with_drainersE)
    case join
    with paces shaped_finished[OF main] have "m' = Skip" "\<forall>i < nat n. gs' i = Ended"
      by (auto simp: keeps_pace_def)
    with join q have "answers x \<mu> (q', s') \<mu> (Skip, put B s) True"
      by (simp add: answers_def fires_with_drainers)
    with join finished[OF thin] show ?thesis by blast
  next
    case (main y v)
    have "t' \<in> I" if "fires \<rho> y (m', put B s) (v', t')" for v' t'
      using stays[unfolded q, OF fires_step[OF fires_with_drainers(2)[OF that]]] .
    with thin running(5) I[unfolded q] main(2) obtain v' C
      where v': "fires \<rho> y (m', put B s) (v', put C t)" "mimics M n K v v'"
        "thinned_all ds (get t) C" "\<And>u. buffer_empty C u \<Longrightarrow> buffer_empty B u"
      by (rule main_followed) blast+
    have "followed \<mu> (r, t) (with_drainers M n thin_drain v' gs', put C t)"
      unfolding main(3) using paces v'(4)
      by (intro followed.running[OF v'(3,2)]) (auto simp: keeps_pace_def)
    moreover have "answers x \<mu> (q', s') \<mu> (with_drainers M n thin_drain v' gs', put C t) True"
      using fires_with_drainers(2)[OF v'(1)] by (simp add: answers_def q main(1))
    ultimately show ?thesis by blast
  next
    case (drainer i h)
    let ?\<nu> = "\<lambda>d. \<mu>(i := 4 * d + stage_rank h)"
    from paces drainer(1) have "keeps_pace B i (gs i) (gs' i)" by simp
    from thin I[unfolded q] drainer(1) this drainer(3) show ?thesis
    proof (cases rule: drainer_followed)
      case (moves C d)
      let ?d = "(with_drainers M n thin_drain m' (gs'(i := h)), put C t)"
      have "followed (?\<nu> d) (r, t) ?d"
        unfolding drainer(4) using paces moves(4)
        by (intro followed.running[OF moves(3) main]) (auto simp: keeps_pace_def)
      moreover have "answers x \<mu> (q', s') (?\<nu> d) ?d True"
        using fires_with_drainers(3)[OF drainer(1), of \<rho> M thin_drain gs'] moves(1,2)
        by (simp add: answers_def q drainer(2))
      ultimately show ?thesis by blast
    next
      case (waits d)
      have "followed (?\<nu> d) (r, t) (q', s')"
        unfolding drainer(4) q waits(1)[symmetric] using paces waits(3)
        by (intro followed.running[OF waits(2) main]) auto
      moreover have "answers x \<mu> (q', s') (?\<nu> d) (q', s') False"
        using paces drainer(1,2) waits(4) by (simp add: answers_def)
      ultimately show ?thesis by blast
    qed
  qed
qed

text \<open>Where the thinned machine can take a step, the real one can take one in the same thread.\<close>

lemma stage_available:
  "g \<noteq> Ended \<Longrightarrow> available \<rho> (stage_redex M t (real_drain t) g) s \<longleftrightarrow>
    (g = Waiting \<longrightarrow> buffer_empty (get s) t \<longrightarrow> machine_signal M s (2 * t))"
  by (cases g) (auto simp: available_def stage_redex_def drainer_def drain_or_stop_def steps_Cond
    steps_Basic step_Skip_Seq)

lemma redex_followed:
  assumes "followed \<mu> (q, s) (q', s')" "redex_at q' x u'"
  obtains y u where "redex_at q y u" "hd y = hd x" "hd x < 2 \<Longrightarrow> y = x"
    "\<And>B t. looks_same M n K B t \<Longrightarrow> available \<rho> u' (put B t) \<Longrightarrow> available \<rho> u t"
  using assms(1)
proof (cases rule: followed.cases)
  case finished
  with assms(2) show thesis by simp
next
  case (running ds B m m' gs gs')
  from assms(2)[unfolded running(2) redex_with_drainers] show thesis
  proof (elim disjE conjE exE)
    assume "x = [0]" "m' = Skip" "\<forall>i < nat n. gs' i = Ended"
    moreover from this running(6) shaped_finished[OF running(5)]
    have "m = Skip" "\<forall>i < nat n. gs i = Ended" by (auto simp: keeps_pace_def)
    moreover from this have "step \<rho> (q, t) (Skip, t)" for t
      unfolding running(1) by (simp add: fires_step[OF fires_with_drainers(1)])
    then have "available \<rho> q t" for t unfolding available_def by blast
    ultimately show thesis by (intro that[of x q]) (simp_all add: running(1) redex_with_drainers)
  next
    fix y assume x: "x = 1 # y" and "redex_at m' y u'"
    from this(2) running(5) obtain u where "redex_at m y u" "mimics M n K u u'"
      by (rule shaped_redex_back)
    with x show thesis
      by (intro that[of x u]) (auto simp: running(1) redex_with_drainers intro: main_available)
  next
    fix i assume i: "i < nat n" "x = Suc (Suc i) # stage_position (gs' i)" "gs' i \<noteq> Ended"
      and u': "u' = stage_redex M (int i) (thin_drain (int i)) (gs' i)"
    with running(6) have gs: "gs i \<noteq> Ended" "gs i = Waiting \<Longrightarrow> gs' i = Waiting"
      by (auto simp: keeps_pace_def)
    show thesis
    proof (rule that[of "Suc (Suc i) # stage_position (gs i)"])
      from i(1) gs(1) show "redex_at q (Suc (Suc i) # stage_position (gs i))
          (stage_redex M (int i) (real_drain (int i)) (gs i))"
        by (simp add: running(1) redex_with_drainers)
      fix B t assume "looks_same M n K B t" "available \<rho> u' (put B t)"
      with gs(2) show "available \<rho> (stage_redex M (int i) (real_drain (int i)) (gs i)) t"
        unfolding stage_available[OF gs(1)]
        by (auto simp: u' looks_same_def available_def stage_redex_def)
    qed (simp_all add: i(2))
  qed
qed

lemma one_redex_of_drainer:
  assumes "followed \<mu> c (q', s')" "redex_at q' x u" "redex_at q' y v"
    and "hd x = Suc (Suc i)" "hd y = hd x"
  shows "y = x"
  using assms by (cases rule: followed.cases) (auto simp: redex_with_drainers)

end

end
