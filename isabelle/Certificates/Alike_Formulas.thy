section \<open>Programs that are alike meet the same formulas\<close>

theory Alike_Formulas
  imports Alike_Terms Temporal
begin

theorem (in alike_claims) temporal_carried:
  assumes "temporal (Fair F) \<rho> R' P' p' f" "F \<noteq> Plain"
  shows "temporal (Fair F) \<rho> R P p f"
  using assms(1) unfolding temporal_def
  by - (rule ballI, erule fair_run_matched[OF assms(2)], drule (1) bspec, simp)

end
