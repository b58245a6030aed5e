section \<open>What the proof methods share\<close>

theory Conversions
  imports Main
begin

ML_file \<open>conversions.ML\<close>

end
