(* The method "footprints". It proves "footprints G Es M" by looking at each statement once, and
   also "overt M A" and the premise of graftsI. Its arguments are the equations for the graph, the
   edges and the merging. *)

signature FOOTPRINT_METHOD =
sig
  val method: (Proof.context -> Proof.method) context_parser
end

structure Footprint_Method: FOOTPRINT_METHOD =
struct

fun meta th = th RS @{thm eq_reflection}
fun backwards eq = Thm.equal_elim (Thm.symmetric eq)

(*Proves "!!x y. A" by proving A, for the variables of those names.*)
fun for_all ctxt prove goal =
  let
    val frees = map Free (Logic.strip_params (Thm.term_of goal))
    val body = Thm.cterm_of ctxt (subst_bounds (rev frees, Term.strip_all_body (Thm.term_of goal)))
    val variables = map (Thm.cterm_of ctxt) frees
  in Drule.forall_intr_list variables (prove variables body) end

(*Proves a formula by a rule with one premise.*)
fun by_rule ctxt rule ct prove =
  let
    val conclusion = Thm.dest_arg (Drule.strip_imp_concl (Thm.cprop_of rule))
    val th = Thm.instantiate (Thm.first_order_match (conclusion, ct)) rule
    val eq = Thm.beta_conversion true (Thm.cprem_of th 1)
  in Thm.implies_elim th (backwards eq (for_all ctxt prove (Thm.rhs_of eq))) end

fun prover ctxt normal =
  let
    fun tautology _ goal =
      let val eq = Conv.arg_conv normal goal
      in backwards eq (Propositional.prove [] (Thm.dest_arg (Thm.rhs_of eq))) end

    (*From "W s = W r", the conversion that reads each cell of W in r instead of s.*)
    val known = Unsynchronized.ref Termtab.empty
    fun shifting alike =
      (case Termtab.lookup (! known) (Thm.term_of alike) of
        SOME conv => conv
      | NONE =>
          let
            val equations =
              Conv.fconv_rule (Conv.arg_conv normal) (Thm.assume alike)
              |> Key_Formulas.conjuncts |> map_filter (try meta)
            fun add eq = Termtab.update (Thm.term_of (Thm.lhs_of eq), eq)
            val conv = Key_Formulas.replacing ctxt (fold add equations Termtab.empty)
          in Unsynchronized.change known (Termtab.update (Thm.term_of alike, conv)); conv end)

    fun determined states goal =
      let
        val (alike, conclusion) = Thm.dest_implies goal
        val at_s = normal (Thm.dest_arg1 (Thm.dest_arg conclusion))
        val at_r = Thm.forall_elim (nth states 1) (Thm.forall_intr (hd states) at_s)
        val shifted = Thm.transitive at_s (shifting alike (Thm.rhs_of at_s))
      in
        if Thm.term_of (Thm.rhs_of shifted) aconv Thm.term_of (Thm.rhs_of at_r) then
          Thm.implies_intr alike
            (Thm.transitive shifted (Thm.symmetric at_r) RS @{thm meta_eq_to_obj_eq})
        else
          error ("A formula reads beyond its footprint:\n" ^
            Syntax.string_of_term ctxt (Thm.term_of (Thm.rhs_of shifted)))
      end

    (*The premises say which cells are equal.*)
    val with_premises =
      put_simpset HOL_basic_ss ctxt |> fold Simplifier.add_simp @{thms simp_thms}
      |> Simplifier.add_cong @{thm imp_cong} |> Simplifier.rewrite
    fun by_equations ct =
      (normal then_conv with_premises) ct RS @{thm meta_eq_to_obj_eq} RS @{thm eqTrueE}

    val (both, second) = (Residuals.rule @{thm conjI} "P Q", Residuals.rule @{thm disjI2} "P Q")
    fun prove ct =
      let val arguments = snd (Drule.strip_comb ct) in
        (case head_of (Thm.term_of ct) of
          Const (\<^const_name>\<open>True\<close>, _) => @{thm TrueI}
        | Const (\<^const_name>\<open>conj\<close>, _) => both arguments (map prove arguments)
        | Const (\<^const_name>\<open>disj\<close>, _) => second arguments [prove (nth arguments 1)]
        | Const (\<^const_name>\<open>determines\<close>, _) => by_rule ctxt @{thm determinesI} ct determined
        | Const (\<^const_name>\<open>everywhere\<close>, _) => by_rule ctxt @{thm everywhereI} ct tautology
        | Const (\<^const_name>\<open>disturbed\<close>, _) => by_equations ct
        | _ => raise CTERM ("not a demand on a footprint", [ct]))
      end
  in prove end

fun footprints_tac ctxt equations =
  let
    fun declared name = Named_Theorems.get ctxt name
    val normal =
      Replay.normaliser ctxt []
        (@{thms sight_rules} @ declared \<^named_theorems>\<open>evaluation\<close> @
          declared \<^named_theorems>\<open>replay_defs\<close> @ declared \<^named_theorems>\<open>replay_rules\<close>)
    val taken_apart =
      put_simpset HOL_basic_ss ctxt
      |> fold Simplifier.add_simp (@{thms footprint_rules} @ equations)
      |> fold Simplifier.add_cong @{thms footprint_atoms}
      |> Simplifier.rewrite
    val prove = prover ctxt normal
    fun solve _ goal =
      let val eq = Conv.arg_conv taken_apart goal
      in backwards eq (prove (Thm.dest_arg (Thm.rhs_of eq))) end
  in CSUBGOAL (fn (goal, _) => PRIMITIVE (Thm.elim_implies (for_all ctxt solve goal))) 1 end

val method =
  Attrib.thms >> (fn equations => fn ctxt => SIMPLE_METHOD (footprints_tac ctxt equations))

end
