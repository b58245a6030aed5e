(* The method "footprints". It proves "footprints G Es M" by looking at each statement once, and
   also "overt M A" and the premise of graftsI. Its arguments are the equations for the graph, the
   edges and the merging. *)

signature FOOTPRINT_METHOD =
sig
  val method: (Proof.context -> Proof.method) context_parser
end

structure Footprint_Method: FOOTPRINT_METHOD =
struct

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

val (both, second) = (Residuals.rule @{thm conjI} "P Q", Residuals.rule @{thm disjI2} "P Q")
val implied = Residuals.rule @{thm impI} "P Q"

(*For a fact that a cell is the same in s and in another state: the equation that reads it in s.*)
fun in_s th =
  let
    fun is_in_s a b =
      (case strip_comb a of
        (field as Const _, Free (_, T) :: index) =>
          list_comb (field, Free ("s", T) :: index) aconv b
      | _ => false)
  in
    (case Thm.term_of (Values.formula th) of
      Const (\<^const_name>\<open>HOL.eq\<close>, _) $ a $ b =>
        if is_in_s a b then SOME (Conversions.meta th)
        else if is_in_s b a then SOME (Thm.symmetric (Conversions.meta th))
        else NONE
    | _ => NONE)
  end

(*Proves "rely --> s = r | (alike --> goal)". Once each cell that the premises equate is read in s,
  the goal repeats what the rely says.*)
fun grafts ctxt normal facts ct =
  let
    val parts = Conversions.arguments ct
    fun assuming prove =
      let val assumed = Implications.assume (hd parts) in
        implied parts
          [Thm.implies_intr (Thm.cprop_of assumed) (prove (Implications.conjuncts assumed @ facts))]
      end
  in
    (case Thm.term_of ct of
      Const (\<^const_name>\<open>implies\<close>, _) $ _ $ _ =>
        assuming (fn facts => grafts ctxt normal facts (nth parts 1))
    | Const (\<^const_name>\<open>disj\<close>, _) $ (_ $ Free _ $ Free _) $ _ =>
        second parts [grafts ctxt normal facts (nth parts 1)]
    | _ =>
        let
          val alike = Conversions.replacing ctxt (map_filter in_s facts) then_conv normal
          val facts = map (Conv.fconv_rule (Conv.arg_conv alike)) facts
          val eq = alike ct
        in Values.rewritten (Thm.symmetric eq) (Propositional.prove facts (Thm.rhs_of eq)) end)
  end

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
            val conv =
              Conv.fconv_rule (Conv.arg_conv normal) (Thm.assume alike) |> Implications.conjuncts
              |> map_filter (try Conversions.meta) |> Conversions.replacing ctxt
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

    fun prove ct =
      let val arguments = Conversions.arguments ct in
        (case head_of (Thm.term_of ct) of
          Const (\<^const_name>\<open>True\<close>, _) => @{thm TrueI}
        | Const (\<^const_name>\<open>conj\<close>, _) => both arguments (map prove arguments)
        | Const (\<^const_name>\<open>disj\<close>, _) => second arguments [prove (nth arguments 1)]
        | Const (\<^const_name>\<open>determines\<close>, _) => by_rule ctxt @{thm determinesI} ct determined
        | Const (\<^const_name>\<open>decides\<close>, _) => by_rule ctxt @{thm decidesI} ct determined
        | Const (\<^const_name>\<open>everywhere\<close>, _) => by_rule ctxt @{thm everywhereI} ct tautology
        | Const (\<^const_name>\<open>disturbed\<close>, _) =>
            let val eq = normal ct
            in Values.rewritten (Thm.symmetric eq) (grafts ctxt normal [] (Thm.rhs_of eq)) end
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
      |> fold Simplifier.add_cong @{thms footprint_atoms if_weak_cong}
      |> Simplifier.rewrite
    val prove = prover ctxt (normal then_conv Paths.conv ctxt normal)
    fun solve _ goal =
      let val eq = Conv.arg_conv taken_apart goal
      in backwards eq (prove (Thm.dest_arg (Thm.rhs_of eq))) end
  in CSUBGOAL (fn (goal, _) => PRIMITIVE (Thm.elim_implies (for_all ctxt solve goal))) 1 end

val method =
  Attrib.thms >> (fn equations => fn ctxt => SIMPLE_METHOD (footprints_tac ctxt equations))

end
