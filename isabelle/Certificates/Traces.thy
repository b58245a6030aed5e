section \<open>The states that a computation goes through\<close>

theory Traces
  imports Refinement Safety
begin

text \<open>By steps of the kind \<open>S\<close>, the program \<open>p\<close> goes from a state in \<open>P\<close> through the states \<open>ss\<close>, and
  has then become \<open>q\<close>. The latest state comes first.\<close>

inductive goes_through ::
    "('s config \<Rightarrow> 's config \<Rightarrow> bool) \<Rightarrow> 's set \<Rightarrow> 's com \<Rightarrow> 's list \<Rightarrow> 's com \<Rightarrow> bool"
  for S P p
  where
    goes_start: "s \<in> P \<Longrightarrow> goes_through S P p [s] p"
  | goes_on: "goes_through S P p (s # ss) q \<Longrightarrow> S (q, s) (q', s') \<Longrightarrow>
      goes_through S P p (s' # s # ss) q'"

text \<open>The two kinds: any step of the program or the environment, and a program step that does not
  fault.\<close>

definition any_step :: "'s code \<Rightarrow> 's rel \<Rightarrow> 's config \<Rightarrow> 's config \<Rightarrow> bool"
  where "any_step \<rho> R c d \<longleftrightarrow> step \<rho> c d \<or> fst d = fst c \<and> (snd c, snd d) \<in> R"

definition sound_step :: "'s faults \<Rightarrow> 's code \<Rightarrow> 's config \<Rightarrow> 's config \<Rightarrow> bool"
  where "sound_step \<Phi> \<rho> c d \<longleftrightarrow> moves \<Phi> \<rho> (fst c) (snd c) False (fst d) (snd d)"

lemma goes_through_start: "goes_through S P p ss q \<Longrightarrow> ss \<noteq> [] \<and> last ss \<in> P"
  by (induction rule: goes_through.induct) simp_all

lemma goes_through_from: "goes_through S P p ss q \<Longrightarrow> last ss \<in> P' \<Longrightarrow> goes_through S P' p ss q"
  by (induction rule: goes_through.induct) (simp_all add: goes_through.intros)

lemma goes_through_sound:
  "goes_through (sound_step \<Phi> \<rho>) P p ss q \<Longrightarrow> goes_through (any_step \<rho> R) P p ss q"
  by (induction rule: goes_through.induct)
    (auto intro: goes_through.intros simp: sound_step_def any_step_def dest!: moves_step)

subsection \<open>These are the paper's computations\<close>

lemma goes_through_computation:
  assumes "goes_through (any_step \<rho> R) P p ss q"
  shows "\<exists>sq \<in> Env R \<inter> Input P \<inter> computations \<rho> p. ss = rev (map state_of sq) \<and> q = prog_of (last sq)"
  using assms
proof induction
  case (goes_start s)
  then show ?case
    by (intro bexI[of _ "[Entry p s Environment]"]) (simp_all add: Env_def Input_def computations_def)
next
  case (goes_on s ss q q' s')
  then obtain sq where sq: "sq \<in> Env R" "sq \<in> Input P" "sq \<in> computations \<rho> p"
    and states: "s # ss = rev (map state_of sq)" and q: "q = prog_of (last sq)" by blast
  from sq(3) have "sq \<noteq> []" by (rule computations_nonempty)
  with states have s: "s = state_of (last sq)" by (cases sq rule: rev_cases) simp_all
  from goes_on(2) obtain m
    where "follows \<rho> (last sq) (Entry q' s' m)" "m = Environment \<longrightarrow> (s, s') \<in> R"
  proof (unfold any_step_def, elim disjE)
    assume "step \<rho> (q, s) (q', s')"
    from step_fires[OF this] obtain x where "fires \<rho> x (q, s) (q', s')" ..
    with q s show thesis by (intro that[of "Program x"]) (simp_all add: follows_def)
  qed (use q that[of Environment] in \<open>simp add: follows_def\<close>)
  with sq \<open>sq \<noteq> []\<close> s have "sq @ [Entry q' s' m] \<in> Env R \<inter> Input P \<inter> computations \<rho> p"
    by (simp add: computations_snoc Env_snoc) (simp add: Input_def nth_append)
  then show ?case by (rule bexI[rotated]) (simp add: states)
qed

lemma computation_goes_through:
  assumes sq: "sq \<in> Env R \<inter> Input P \<inter> computations \<rho> p"
  shows "goes_through (any_step \<rho> R) P p (rev (map state_of sq)) (prog_of (last sq))"
proof -
  have "goes_through (any_step \<rho> R) P p (rev (map state_of (take (Suc i) sq))) (prog_of (sq ! i))"
    if "i < length sq" for i
    using that
  proof (induction i)
    case 0
    with sq show ?case by (cases sq) (auto simp: Input_def computations_def intro: goes_start)
  next
    case (Suc i)
    with sq have "follows \<rho> (sq ! i) (sq ! Suc i)"
      and "mover_of (sq ! Suc i) = Environment \<longrightarrow> (state_of (sq ! i), state_of (sq ! Suc i)) \<in> R"
      by (simp_all add: computations_def Env_def)
    then have "any_step \<rho> R (config_of (sq ! i)) (config_of (sq ! Suc i))"
      unfolding any_step_def using follows_step follows_env by fastforce
    with Suc show ?case by (simp add: take_Suc_conv_app_nth goes_on)
  qed
  moreover from sq have "sq \<noteq> []" by (blast dest: computations_nonempty)
  ultimately show ?thesis
    by (metis One_nat_def Suc_pred last_conv_nth length_greater_0_conv lessI order_refl take_all)
qed

theorem goes_through_iff:
  "goes_through (any_step \<rho> R) P p ss q \<longleftrightarrow>
    (\<exists>sq \<in> Env R \<inter> Input P \<inter> computations \<rho> p. ss = rev (map state_of sq) \<and> q = prog_of (last sq))"
  using goes_through_computation computation_goes_through by metis

subsection \<open>Invariants and postconditions\<close>

lemma goes_through_reachable:
  "goes_through (any_step \<rho> R) P p ss q \<Longrightarrow> reachable \<rho> R (p, last ss) (q, hd ss)"
  by (induction rule: goes_through.induct) (auto simp: any_step_def intro: reachable.intros)

lemma reachable_goes_through:
  assumes "reachable \<rho> R (p, s0) c" "s0 \<in> P"
  shows "\<exists>ss. goes_through (any_step \<rho> R) P p (snd c # ss) (fst c) \<and> last (snd c # ss) = s0"
  using assms(1)
proof induction
  case reachable_refl
  from goes_start[OF assms(2)] show ?case by fastforce
next
  case (reachable_step d d')
  then have "any_step \<rho> R (fst d, snd d) (fst d', snd d')" by (simp add: any_step_def)
  with reachable_step.IH show ?case by (metis goes_on last_ConsR list.distinct(1))
next
  case (reachable_env q s s')
  then have "any_step \<rho> R (q, s) (q, s')" by (simp add: any_step_def)
  with reachable_env.IH show ?case
    by (metis fst_conv snd_conv goes_on last_ConsR list.distinct(1))
qed

lemma throughout_iff_traces:
  "throughout \<rho> R P p \<Phi> \<longleftrightarrow> (\<forall>ss q. goes_through (any_step \<rho> R) P p ss q \<longrightarrow> (q, hd ss) \<in> \<Phi>)"
proof (intro iffI allI impI)
  fix ss q assume "throughout \<rho> R P p \<Phi>" "goes_through (any_step \<rho> R) P p ss q"
  then obtain sq where "sq \<noteq> []" "\<forall>e \<in> set sq. config_of e \<in> \<Phi>"
    and "ss = rev (map state_of sq)" "q = prog_of (last sq)"
    unfolding goes_through_iff throughout_def by (blast dest: computations_nonempty)
  then show "(q, hd ss) \<in> \<Phi>" by (simp add: hd_rev last_map)
next
  assume all: "\<forall>ss q. goes_through (any_step \<rho> R) P p ss q \<longrightarrow> (q, hd ss) \<in> \<Phi>"
  show "throughout \<rho> R P p \<Phi>"
  proof (rule throughoutI)
    fix s0 q s assume "s0 \<in> P" "reachable \<rho> R (p, s0) (q, s)"
    from reachable_goes_through[OF this(2,1)] obtain ss
      where "goes_through (any_step \<rho> R) P p (s # ss) q" by auto
    from all[rule_format, OF this] show "(q, s) \<in> \<Phi>" by simp
  qed
qed

lemma invariant_iff_traces:
  "invariant \<rho> R P p I \<longleftrightarrow> (\<forall>ss q. goes_through (any_step \<rho> R) P p ss q \<longrightarrow> hd ss \<in> I)"
  by (simp add: invariant_def throughout_iff_traces)

lemma post_at_end:
  assumes post: "valid_rel \<rho> Id (Id_on P) p Q G" and "goes_through (any_step \<rho> Id) P p ss Skip"
  shows "(last ss, hd ss) \<in> Q"
proof -
  have valid: "valid \<rho> Id {s} p (Q `` {s}) G" if "s \<in> P" for s
    using post that unfolding valid_rel_def by blast
  have "q = Skip \<longrightarrow> (last ss, hd ss) \<in> Q" if "goes_through (any_step \<rho> Id) P p ss q" for q
    using that
  proof induction
    case (goes_start s)
    from valid[OF this] show ?case by (auto dest: valid_start)
  next
    case (goes_on s ss q q' s')
    from goes_through_start[OF goes_on(1)] have "last (s # ss) \<in> P" ..
    from valid_step[OF valid[OF this] singletonI goes_through_reachable[OF goes_on(1)], of q' s']
    show ?case using goes_on(2,3) by (auto simp: any_step_def)
  qed
  with assms(2) show ?thesis by blast
qed

lemma post_by_traces:
  assumes "\<And>ss. goes_through (any_step \<rho> R) P p ss Skip \<Longrightarrow> (last ss, hd ss) \<in> Q"
  shows "valid_rel \<rho> R (Id_on P) p Q UNIV"
proof -
  have ends: "(s0, s) \<in> Q" if "s0 \<in> P" "reachable \<rho> R (p, s0) (Skip, s)" for s0 s
    using reachable_goes_through[OF that(2,1)] assms by fastforce
  have "valid \<rho> R {s0} p (Q `` {s0}) UNIV" if "s0 \<in> P" for s0
    by (rule validI) (use that in \<open>auto intro: ends reachable_refl reachable_step\<close>)
  then show ?thesis by (auto simp: valid_rel_def)
qed

end
