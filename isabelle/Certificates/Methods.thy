section \<open>All that certificates for an instance use\<close>

theory Methods
  imports Instances Counterexamples Transfer_Tables
begin

text \<open>Isabelle takes about as long to merge two theories as to check a small proof. A session that
  imports this theory first merges the library with its model only once.\<close>

end
