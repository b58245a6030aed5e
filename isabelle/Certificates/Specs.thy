section \<open>What it means that code meets a spec\<close>

theory Specs
  imports Claims
begin

datatype 's proc_spec = Spec
  (pre_of: "'s set") (rely_of: "'s rel") (guarantee_of: "'s rel") (post_of: "'s rel")
  (must_end: bool)

text \<open>The triple of Definition 7.1.1, and termination if the spec asks for it. The code has at least
  one step, so that there is a moment at which it finishes.\<close>

definition meets :: "fairness \<Rightarrow> 's code \<Rightarrow> 's proc_spec \<Rightarrow> 's com \<Rightarrow> bool"
  where "meets F \<rho> \<sigma> p \<longleftrightarrow> p \<noteq> Skip \<and>
    valid_rel \<rho> (rely_of \<sigma>) (Id_on (pre_of \<sigma>)) p (post_of \<sigma>) (guarantee_of \<sigma>) \<and>
    (must_end \<sigma> \<longrightarrow> terminates (Fair F) \<rho> (rely_of \<sigma>) (pre_of \<sigma>) p)"

end
