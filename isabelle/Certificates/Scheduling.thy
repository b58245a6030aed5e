section \<open>What a claim assumes of the scheduler\<close>

theory Scheduling
  imports Fairness
begin

text \<open>Under minimal fairness no thread is owed anything. The program as a whole takes a step at last
  if it stays able to.\<close>

definition minimal_runs :: "'s code \<Rightarrow> 's com \<Rightarrow> 's run set"
  where "minimal_runs \<rho> p = {sq \<in> runs \<rho> p. \<forall>n.
    (\<forall>j \<ge> n. available \<rho> (prog_of (sq j)) (state_of (sq j))) \<longrightarrow>
    (\<exists>j \<ge> n. mover_of (sq (Suc j)) \<noteq> Environment)}"

datatype scheduling = Minimal | Fair fairness

fun scheduled :: "scheduling \<Rightarrow> 's code \<Rightarrow> 's com \<Rightarrow> 's run set"
  where
    "scheduled Minimal \<rho> p = minimal_runs \<rho> p"
  | "scheduled (Fair F) \<rho> p = fair_runs F \<rho> p"

lemma scheduled_runs: "sq \<in> scheduled S \<rho> p \<Longrightarrow> sq \<in> runs \<rho> p"
  by (cases S) (simp_all add: minimal_runs_def fair_runs_def)

end
