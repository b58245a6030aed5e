section \<open>Where the drainers of TSO are\<close>

theory Drainer_Stages
  imports Store_Buffers Shaped_Terms Position_Laws
begin

text \<open>Each term that a program on the machine comes to is the rest of that program, and a stage for
  each drainer.\<close>

datatype drain_stage = Waiting | Drained | Passing | Testing | Ending | Ended

fun drainer_at :: "'s machine \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> drain_stage \<Rightarrow> 's com"
  where
    "drainer_at M t drain Waiting =
      Await {s. buffer_empty (machine_buffers M s) t \<longrightarrow> machine_signal M s (2 * t)}
        (drain_or_stop M t t drain) ;; Skip ;; drainer M t t (drain_or_stop M t t drain)"
  | "drainer_at M t drain Drained = Skip ;; Skip ;; drainer M t t (drain_or_stop M t t drain)"
  | "drainer_at M t drain Passing = Skip ;; drainer M t t (drain_or_stop M t t drain)"
  | "drainer_at M t drain Testing = drainer M t t (drain_or_stop M t t drain)"
  | "drainer_at M t drain Ending = Basic (\<lambda>s. machine_raise M (2 * t + 2) s)"
  | "drainer_at M t drain Ended = Skip"

fun stage_step :: "'s code \<Rightarrow> 's machine \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> drain_stage \<Rightarrow> 's \<Rightarrow> drain_stage \<Rightarrow> 's \<Rightarrow> bool"
  where
    "stage_step \<rho> M t drain Waiting s h u \<longleftrightarrow> h = Drained \<and>
      (if buffer_empty (machine_buffers M s) t
       then machine_signal M s (2 * t) \<and> u = machine_raise M (2 * t + 1) s
       else steps \<rho> (drain, s) (Skip, u))"
  | "stage_step \<rho> M t drain Drained s h u \<longleftrightarrow> h = Passing \<and> u = s"
  | "stage_step \<rho> M t drain Passing s h u \<longleftrightarrow> h = Testing \<and> u = s"
  | "stage_step \<rho> M t drain Testing s h u \<longleftrightarrow> u = s \<and>
      h = (if machine_test M s (\<not> machine_signal M s (2 * t + 1)) then Waiting else Ending)"
  | "stage_step \<rho> M t drain Ending s h u \<longleftrightarrow> h = Ended \<and> u = machine_raise M (2 * t + 2) s"
  | "stage_step \<rho> M t drain Ended s h u \<longleftrightarrow> False"

definition stage_position :: "drain_stage \<Rightarrow> position"
  where "stage_position g = (if g = Waiting then [0, 0] else [0])"

definition stage_redex :: "'s machine \<Rightarrow> int \<Rightarrow> 's com \<Rightarrow> drain_stage \<Rightarrow> 's com"
  where "stage_redex M t drain g = (if g = Waiting
    then Await {s. buffer_empty (machine_buffers M s) t \<longrightarrow> machine_signal M s (2 * t)}
      (drain_or_stop M t t drain)
    else drainer_at M t drain g)"

lemma drainer_at_Skip: "drainer_at M t drain g = Skip \<longleftrightarrow> g = Ended"
  by (cases g) (simp_all add: drainer_def)

lemma redex_at_stage: "redex_at (drainer_at M t drain g) y u \<longleftrightarrow>
    g \<noteq> Ended \<and> y = stage_position g \<and> u = stage_redex M t drain g"
  by (cases g)
    (auto simp: stage_position_def stage_redex_def drainer_def redex_at_seq_iff redex_at_redex_iff)

lemma step_Skip_Seq: "step \<rho> (Skip ;; q, s) (r, u) \<longleftrightarrow> r = q \<and> u = s"
  by (auto elim: step_SeqE intro: step_seq_skip)

lemma fires_stage: "fires \<rho> y (drainer_at M t drain g, s) (q, u) \<longleftrightarrow>
    y = stage_position g \<and> (\<exists>h. q = drainer_at M t drain h \<and> stage_step \<rho> M t drain g s h u)"
  unfolding fires_def fst_conv snd_conv redex_at_stage
  by (cases g) (auto simp: stage_position_def stage_redex_def drainer_def drain_or_stop_def
    step_Skip_Seq steps_Cond steps_Basic)

definition with_drainers ::
    "'s machine \<Rightarrow> int \<Rightarrow> (int \<Rightarrow> 's com) \<Rightarrow> 's com \<Rightarrow> (nat \<Rightarrow> drain_stage) \<Rightarrow> 's com"
  where "with_drainers M n drain m gs =
    Par (m # map (\<lambda>i. drainer_at M (int i) (drain (int i)) (gs i)) [0..<nat n])"

lemma attended_with_drainers: "attended M p (tso_drainers M n drain) =
    with_drainers M n drain (p ;; Basic (\<lambda>s. machine_raise M 0 s)) (\<lambda>_. Testing)"
proof -
  have "[0..n - 1] = map int [0..<nat n]" by (rule nth_equalityI) (simp_all add: nth_upto)
  then show ?thesis by (simp add: attended_def tso_drainers_def with_drainers_def)
qed

lemma redex_with_drainers: "redex_at (with_drainers M n drain m gs) x u \<longleftrightarrow>
    x = [0] \<and> m = Skip \<and> (\<forall>i < nat n. gs i = Ended) \<and> u = with_drainers M n drain m gs \<or>
    (\<exists>y. x = 1 # y \<and> redex_at m y u) \<or>
    (\<exists>i < nat n. x = Suc (Suc i) # stage_position (gs i) \<and> gs i \<noteq> Ended \<and>
      u = stage_redex M (int i) (drain (int i)) (gs i))"
proof -
  have "redex_at (Par (m # ps)) x u \<longleftrightarrow> x = [0] \<and> m = Skip \<and> (\<forall>p \<in> set ps. p = Skip) \<and>
      u = Par (m # ps) \<or> (\<exists>y. x = 1 # y \<and> redex_at m y u) \<or>
      (\<exists>i < length ps. \<exists>y. x = Suc (Suc i) # y \<and> redex_at (ps ! i) y u)" for ps
    unfolding redex_at_par_iff by (auto simp: less_Suc_eq_0_disj)
  moreover have "(\<forall>p \<in> set (map f [0..<nat n]). p = Skip) \<longleftrightarrow> (\<forall>i < nat n. f i = Skip)"
    for f :: "nat \<Rightarrow> 'a com" by auto
  ultimately show ?thesis
    unfolding with_drainers_def
    by (simp only: drainer_at_Skip length_map length_upt diff_zero)
      (intro arg_cong2[of _ _ _ _ "(\<or>)"] refl ex_cong1 conj_cong, auto simp: redex_at_stage)
qed

lemma drainers_update: "i < nat n \<Longrightarrow>
    (map (\<lambda>j. drainer_at M (int j) (drain (int j)) (gs j)) [0..<nat n])
      [i := drainer_at M (int i) (drain (int i)) h] =
    map (\<lambda>j. drainer_at M (int j) (drain (int j)) ((gs(i := h)) j)) [0..<nat n]"
  by (rule nth_equalityI) (simp_all add: nth_list_update)

lemma fires_with_drainersE [consumes 1, case_names join main drainer]:
  assumes "fires \<rho> x (with_drainers M n drain m gs, s) (q, u)"
  obtains "x = [0]" "m = Skip" "\<forall>i < nat n. gs i = Ended" "q = Skip" "u = s"
    | y r where "x = 1 # y" "fires \<rho> y (m, s) (r, u)" "q = with_drainers M n drain r gs"
    | i h where "i < nat n" "x = Suc (Suc i) # stage_position (gs i)"
        "stage_step \<rho> M (int i) (drain (int i)) (gs i) s h u"
        "q = with_drainers M n drain m (gs(i := h))"
  using assms
proof (cases rule: firesE)
  case here
  then have "m = Skip" "\<forall>i < nat n. gs i = Ended" by (auto simp: with_drainers_def drainer_at_Skip)
  moreover from here have "q = Skip \<and> u = s"
    unfolding with_drainers_def
    by (elim step_ParE) (auto simp only: redex.simps dest!: nth_mem, force+)
  ultimately show thesis using here(1) that(1) by blast
next
  case (par ps i r y)
  then show thesis
    using that(2)[of y r] that(3)[of "i - 1"]
    by (cases i) (auto simp: with_drainers_def fires_stage drainers_update simp del: fun_upd_apply)
qed (simp add: with_drainers_def)

lemma fires_with_drainers:
  "\<forall>i < nat n. gs i = Ended \<Longrightarrow> fires \<rho> [0] (with_drainers M n drain Skip gs, s) (Skip, s)"
  "fires \<rho> y (m, s) (r, u) \<Longrightarrow>
    fires \<rho> (1 # y) (with_drainers M n drain m gs, s) (with_drainers M n drain r gs, u)"
  "i < nat n \<Longrightarrow> stage_step \<rho> M (int i) (drain (int i)) (gs i) s h u \<Longrightarrow>
    fires \<rho> (Suc (Suc i) # stage_position (gs i)) (with_drainers M n drain m gs, s)
      (with_drainers M n drain m (gs(i := h)), u)"
proof -
  let ?ps = "m # map (\<lambda>j. drainer_at M (int j) (drain (int j)) (gs j)) [0..<nat n]"
  show "\<forall>i < nat n. gs i = Ended \<Longrightarrow> fires \<rho> [0] (with_drainers M n drain Skip gs, s) (Skip, s)"
    unfolding with_drainers_def by (intro fires_here step_par_skip) auto
  show "fires \<rho> y (m, s) (r, u) \<Longrightarrow>
      fires \<rho> (1 # y) (with_drainers M n drain m gs, s) (with_drainers M n drain r gs, u)"
    using fires_par[of 0 ?ps \<rho> y s r u] by (simp add: with_drainers_def)
  assume "i < nat n" "stage_step \<rho> M (int i) (drain (int i)) (gs i) s h u"
  with fires_par[of "Suc i" ?ps \<rho> "stage_position (gs i)" s
    "drainer_at M (int i) (drain (int i)) h" u]
  show "fires \<rho> (Suc (Suc i) # stage_position (gs i)) (with_drainers M n drain m gs, s)
      (with_drainers M n drain m (gs(i := h)), u)"
    by (auto simp: with_drainers_def fires_stage drainers_update simp del: fun_upd_apply)
qed

end
