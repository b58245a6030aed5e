(* Evaluates a term without variables, by the equations "running_rules". No step takes longer on a
   large program or state than on a small one. What no equation fits is left to the simplifier, once
   its arguments have their values. *)

signature RUNNING =
sig
  val method: thm list -> Proof.context -> Proof.method
end

structure Running: RUNNING =
struct

fun name_of t = (case head_of t of Const (name, _) => SOME name | _ => NONE)
fun ends_in suffix t = (case name_of t of SOME name => String.isSuffix suffix name | NONE => false)
val is_record = ends_in "_ext"

(*Any constant that takes a record first reads it as a field does.*)
fun is_field (Const (_, Type ("fun", [Type (name, _), _]))) = String.isSuffix "_ext" name
  | is_field _ = false

(*The arguments of these are values already, or are evaluated only when they are used.*)
val constructors =
  Symtab.make_set
   [\<^const_name>\<open>True\<close>, \<^const_name>\<open>False\<close>, \<^const_name>\<open>Collect\<close>, \<^const_name>\<open>Nil\<close>,
    \<^const_name>\<open>Cons\<close>, \<^const_name>\<open>Skip\<close>, \<^const_name>\<open>Basic\<close>, \<^const_name>\<open>Seq\<close>,
    \<^const_name>\<open>Cond\<close>, \<^const_name>\<open>While\<close>, \<^const_name>\<open>Await\<close>, \<^const_name>\<open>CJump\<close>,
    \<^const_name>\<open>Par\<close>]

fun is_value t =
  (case strip_comb t of
    (Const (\<^const_name>\<open>cell\<close>, _), [_, _, _]) => true
  | (Const (name, T), args) =>
      Symtab.defined constructors name orelse is_record t orelse can HOLogic.dest_number t
      orelse null args andalso can dest_funT T
  | (_, args) => null args)

(*Whether the argument at this position is evaluated before the constant is applied.*)
fun is_strict name position =
  if member (op =) [\<^const_name>\<open>If\<close>, \<^const_name>\<open>conj\<close>, \<^const_name>\<open>disj\<close>, \<^const_name>\<open>implies\<close>] name
  then position = 0
  else if name = \<^const_name>\<open>selected\<close> orelse name = \<^const_name>\<open>follow\<close> then position = 2
  else true


(* equations *)

(*Unlike Isabelle's matching, this does not go through the terms that it binds.*)
fun match (Var var) ct = SOME [(var, ct)]
  | match (f $ x) ct =
      (case Thm.term_of ct of
        _ $ _ =>
          (case (match f (Thm.dest_fun ct), match x (Thm.dest_arg ct)) of
            (SOME first, SOME second) => SOME (first @ second)
          | _ => NONE)
      | _ => NONE)
  | match pattern ct = if pattern = Thm.term_of ct then SOME [] else NONE

fun applied ct eq =
  match (Thm.term_of (Thm.lhs_of eq)) ct
  |> Option.map (fn bindings => Thm.instantiate (TVars.empty, Vars.make bindings) eq)

val left_side = strip_comb o Thm.term_of o Thm.lhs_of

val by_constant =
  map safe_mk_meta_eq @{thms running_rules}
  |> map (fn eq => (the (name_of (fst (left_side eq))), Thm.trim_context eq)) |> Symtab.make_list

fun remembered compute =
  let val known = Unsynchronized.ref Termtab.empty in
    fn t =>
      (case Termtab.lookup (! known) t of
        SOME result => result
      | NONE =>
          compute t |> tap (fn result => Unsynchronized.change known (Termtab.update (t, result))))
  end

(*The equations for a constant, at its type.*)
fun typed_rules ctxt constant =
  let
    fun typed eq =
      let val head = fst (Drule.strip_comb (Thm.lhs_of eq))
      in Thm.instantiate (Thm.first_order_match (head, Thm.cterm_of ctxt constant)) eq end
  in
    Symtab.lookup_list by_constant (fst (dest_Const constant))
    |> map_filter (try (typed o Thm.transfer' ctxt))
  end

(*For "field $ constructor" or "update $ constructor": its equation for any record.*)
fun record_rule ctxt (operation $ constructor) =
  let
    fun variables prefix = map_index (fn (i, T) => Var ((prefix, i), T))
    fun inputs t = binder_types (fastype_of t)
    val record = list_comb (constructor, variables "x" (inputs constructor))
    val given = if ends_in "_update" operation then variables "f" [hd (inputs operation)] else []
  in Simplifier.rewrite ctxt (Thm.cterm_of ctxt (list_comb (operation, given @ [record]))) end


(* the evaluation *)

(*"x = x == True"*)
fun same x =
  Thm.instantiate' [SOME (Thm.ctyp_of_cterm x)] [SOME x] @{thm simp_thms(6) [THEN eq_reflection]}

fun evaluator ctxt =
  let
    val (rules, of_record) = (remembered (typed_rules ctxt), remembered (record_rule ctxt))
    val simplified = Conversions.cache () (Simplifier.rewrite ctxt)

    fun onward eq = Thm.transitive eq (value (Thm.rhs_of eq))
    and with_values is_wanted ct =
      let
        val (head, args) = Drule.strip_comb ct
        fun add (position, arg) eq =
          Thm.combination eq (if is_wanted position then value arg else Thm.reflexive arg)
      in fold_index add args (Thm.reflexive head) end
    and value ct =
      (case strip_comb (Thm.term_of ct) of
        (Abs _, [_]) => (with_values (K true) then_conv Thm.beta_conversion false) ct |> onward
      | (head, args) =>
          if is_value (Thm.term_of ct) then Thm.reflexive ct
          else if length args > arity head args then function_first ct
          else (with_values (is_strict (the (name_of head))) then_conv step) ct)
    (*An array is evaluated before its index is looked at.*)
    and function_first ct =
      let val eq = value (Thm.dest_fun ct) in
        if Thm.is_reflexive eq then (Conv.arg_conv value then_conv simplified) ct
        else onward (Thm.combination eq (Thm.reflexive (Thm.dest_arg ct)))
      end
    and arity (Abs _) _ = 1
      | arity head args =
          (case rules head of
            eq :: _ => length (snd (left_side eq))
          | [] => if is_field head then 1 else length args)
    and step ct =
      (case strip_comb (Thm.term_of ct) of
        (Const (\<^const_name>\<open>HOL.eq\<close>, _), [a, b]) =>
          if is_record a andalso a aconv b
          then same (Thm.dest_arg ct)
          else simplified ct
      | (Const (\<^const_name>\<open>Pair\<close>, _), _) => Thm.reflexive ct
      | (Const (\<^const_name>\<open>Some\<close>, _), _) => Thm.reflexive ct
      | (head, args) =>
          (case get_first (applied ct) (rules head) of
            SOME eq => onward eq
          | NONE => on_record head args ct))
    and on_record head args ct =
      if (is_field head orelse ends_in "_update" head) andalso is_record (List.last args) then
        let val eq = the (applied ct (of_record (head $ head_of (List.last args)))) in
          if Thm.is_reflexive eq then simplified ct
          else if is_field head then onward eq
          else Thm.transitive eq (with_values (K true) (Thm.rhs_of eq))
        end
      else simplified ct
  in value end

fun method rules outer =
  let
    val ctxt = fold Simplifier.add_simp rules outer
    val value = evaluator ctxt
    fun run ct =
      (case Thm.term_of ct of
        _ $ (Const (\<^const_name>\<open>yields\<close>, _) $ _ $ _) => Conv.arg_conv value ct
      | _ => Conv.all_conv ct)
  in SIMPLE_METHOD (ALLGOALS (CONVERSION run THEN' simp_tac ctxt)) end

end
