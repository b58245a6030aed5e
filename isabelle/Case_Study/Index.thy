section \<open>The paper's propositions and corollaries\<close>

theory Index
  imports RGCert.Laws RGCert.Replaying Mutex_Termination
begin

text \<open>Each item of the paper, under its number. The build fails if a theorem is missing.\<close>

lemmas proposition_3_2_1 = corr_relpow
lemmas proposition_3_2_2 = corr_trans
lemmas corollary_3_2_3 = corr_trans_Id
lemmas proposition_3_2_4 = corr_refl
lemmas proposition_3_2_5 = seq_assoc
lemmas proposition_3_2_6 = corr_par_permute
lemmas corollary_3_2_7 = par_permute
lemmas proposition_3_2_8 = corr_par
lemmas proposition_3_2_9 = corr_seq
lemmas proposition_3_2_10 = corr_cond
lemmas proposition_3_2_11 = corr_while
lemmas proposition_3_2_12 = corr_await
lemmas proposition_3_2_13 = corr_basic
lemmas proposition_3_2_14 = corr_atomic_basic
lemmas proposition_3_3_1 = cond_seq
lemmas proposition_3_3_2 = while_seq
lemmas proposition_3_4_1 = cond_cjump
lemmas proposition_3_4_2 = while_cjump

lemmas proposition_4_2_1 = corr_replay
lemmas corollary_4_2_2 = corr_replay_Id
lemmas proposition_4_3_1 = corr_iff_strategy

lemmas proposition_5_1_1 = valid_iff_valid_inf
lemmas proposition_5_2_1 = valid_corr
lemmas corollary_5_2_2 = valid_equivalent
lemmas proposition_5_3_1 = valid_skip
lemmas proposition_5_3_2 = valid_basic
lemmas proposition_5_4_1 = valid_par
lemmas corollary_5_4_2 = valid_par2
lemmas proposition_5_5_1 = valid_seq
lemmas proposition_5_6_1 = valid_while
lemmas proposition_5_7_1 = valid_await
lemmas proposition_5_8_1 = valid_cond

lemmas proposition_6_2_1 = mutex_aux_rule
lemmas proposition_6_3_1 = mutex_rule

lemmas proposition_7_1_1 = valid_rel_iff
lemmas proposition_7_1_2 = valid_rel_corr
lemmas proposition_7_1_3 = valid_rel_basic
lemmas proposition_7_2_1 = valid_rel_reuse

lemmas proposition_8_1_1 = mutex_rule_rel

lemmas proposition_9_1_1 = pos_lookup_eq
lemmas corollary_9_1_2 = pos_replace
lemmas proposition_9_1_3 = step_iff_replace
lemmas proposition_9_3_1 = finished_fair
lemmas corollary_9_3_2 = avoids_iff
lemmas proposition_9_3_3 = avoids_await
lemmas proposition_9_3_4 = avoids_cond
lemmas proposition_9_3_5 = avoids_seq
lemmas proposition_9_3_6 = avoids_par2
lemmas proposition_9_3_7 = avoids_while
lemmas proposition_9_4_1 = componentwise_replay
lemmas proposition_9_4_2 = componentwise_fair
lemmas corollary_9_4_3 = componentwise_termination

lemmas proposition_10_1_1 = guaranteed.turn_settles
lemmas proposition_10_1_2 = guaranteed.flag_stays_down
lemmas proposition_10_2_1 = mutex_aux_terminates
lemmas proposition_10_3_1 = mutex_terminates

end
