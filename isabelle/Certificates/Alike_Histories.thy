section \<open>Programs that are alike have the same histories\<close>

theory Alike_Histories
  imports Alike_Terms Linearizability
begin

context alike_claims
begin

lemma goes_through_too:
  assumes "goes_through (any_step \<rho> R) P p ss q"
  shows "\<exists>q'. goes_through (any_step \<rho> R') P' p' ss q' \<and> agree I q q' \<and>
    reachable \<rho> R' (p', last ss) (q', hd ss)"
  using assms
proof induction
  case (goes_start s)
  with pre programs show ?case by (auto intro: goes_through.goes_start reachable_refl)
next
  case (goes_on s ss q r t)
  then obtain q' where q': "goes_through (any_step \<rho> R') P' p' (s # ss) q'" "agree I q q'"
    and reached: "reachable \<rho> R' (p', last (s # ss)) (q', s)" by (metis list.sel(1))
  from within[OF _ reached] goes_through_start[OF goes_on(1)] have "s \<in> I" by blast
  with goes_on(2) alike_step[OF q'(2), of s \<rho> r t] q'(2) rely
  obtain r' where r': "any_step \<rho> R' (q', s) (r', t)" "agree I r r'"
    unfolding any_step_def by auto
  from r'(1) have "reachable \<rho> R' (p', last (s # ss)) (r', t)"
    using reachable_step[OF reached] reachable_env[OF reached] unfolding any_step_def by force
  with goes_through.goes_on[OF q'(1) r'(1)] r'(2) show ?case by auto
qed

theorem linearizable_carried:
  "linearizable \<rho> R' P' p' tick noted S \<Longrightarrow> linearizable \<rho> R P p tick noted S"
  unfolding linearizable_def by (blast dest: goes_through_too)

end

end
