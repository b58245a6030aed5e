(* Evaluates what is constant in a term, from the outside in, so that no branch or body is touched
   before it is known to be needed. *)

signature INSTANCES =
sig
  val tac: Proof.context -> {expanding: thm list, reducing: thm list, tidying: thm list} ->
    thm -> int -> tactic
end

structure Instances: INSTANCES =
struct

fun head_name t = (case head_of t of Const (name, _) => name | _ => "")

fun by_head rules =
  Symtab.make_list (map (fn rule =>
    let val eq = safe_mk_meta_eq rule
    in (head_name (Thm.term_of (Thm.lhs_of eq)), eq) end) rules)

val operators =
  [\<^const_name>\<open>plus\<close>, \<^const_name>\<open>minus\<close>, \<^const_name>\<open>uminus\<close>, \<^const_name>\<open>times\<close>,
   \<^const_name>\<open>divide\<close>, \<^const_name>\<open>modulo\<close>, \<^const_name>\<open>less\<close>, \<^const_name>\<open>less_eq\<close>,
   \<^const_name>\<open>HOL.eq\<close>, \<^const_name>\<open>Set.member\<close>, \<^const_name>\<open>and\<close>, \<^const_name>\<open>or\<close>, \<^const_name>\<open>xor\<close>,
   \<^const_name>\<open>shift_left\<close>, \<^const_name>\<open>shift_right\<close>]

fun is_ground t =
  member (op =) operators (head_name t) andalso not (exists_subterm is_Free t)
  andalso member (op =) [\<^typ>\<open>int\<close>, \<^typ>\<open>bool\<close>] (fastype_of t)

(*The result of an expanding rule is evaluated again. That of a reducing rule is made of parts that
  are evaluated already.*)
fun evaluator ctxt expanding reducing =
  let
    val (expanding, reducing) = (by_head expanding, by_head reducing)
    val literal_ctxt = fold Simplifier.add_simp @{thms literal_sets} ctxt
    val literal = Conversions.cache () (Simplifier.rewrite literal_ctxt)
    fun ground ct = if is_ground (Thm.term_of ct) then literal ct else Conv.all_conv ct
    fun rewrite table ct = Conv.rewrs_conv (Symtab.lookup_list table (head_name (Thm.term_of ct))) ct
    fun reduce ct = ((rewrite reducing then_conv reduce) else_conv ground) ct
    val branch = Conv.rewrs_conv (map safe_mk_meta_eq @{thms if_True if_False})

    fun evaluate ctxt ct =
      (case Thm.term_of ct of
        Abs _ => Conv.abs_conv (evaluate o #2) ctxt ct
      | Const (\<^const_name>\<open>If\<close>, _) $ _ $ _ $ _ =>
          (Conv.fun_conv (Conv.arg1_conv (evaluate ctxt)) then_conv
            either branch (evaluate ctxt) (Conv.binop_conv (evaluate ctxt))) ct
      | f $ x =>
          let
            val is_body = (case x of Abs _ => Symtab.defined expanding (head_name f) | _ => false)
            val operand = if is_body then Conv.all_conv else evaluate ctxt
          in (Conv.combination_conv (evaluate ctxt) operand then_conv at_root ctxt) ct end
      | _ => at_root ctxt ct)
    and at_root ctxt = either (rewrite expanding) (evaluate ctxt) reduce
    and either step continue otherwise ct =
      (case try step ct of
        SOME eq => Thm.transitive eq (continue (Thm.rhs_of eq))
      | NONE => otherwise ct)
  in evaluate ctxt end

fun tac ctxt {expanding, reducing, tidying} definition =
  let
    val tidy = Simplifier.rewrite (fold Simplifier.add_simp tidying (put_simpset HOL_basic_ss ctxt))
    val normalise = evaluator ctxt expanding reducing then_conv tidy
    val unfold = Conv.rewr_conv (safe_mk_meta_eq definition)
    val both_sides = Conv.arg1_conv unfold then_conv Conv.binop_conv normalise
  in CONVERSION (HOLogic.Trueprop_conv both_sides) THEN' resolve_tac ctxt @{thms refl} end

end
