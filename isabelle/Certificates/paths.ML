(* Follows each path through the body of a step, for "after_body p Q s". The simplifier would go
   through a copy of the state at each read of it. Here it only sees statements and demands on a
   variable r, and then the values of the fields that those read. *)

signature PATHS =
sig
  val conv: Proof.context -> conv -> conv
end

structure Paths: PATHS =
struct

val arguments = Conversions.arguments
val truth = Computation.truth

val as_atom = Residuals.rule @{thm as_atom} "A"
val and_true = Residuals.rule @{thm and_true} "A B"
val and_nothing = Residuals.rule @{thm and_nothing} "A B C"
val (then_bool, else_bool) =
  apply2 (fn th => Residuals.rule th "A B C") (@{thm then_bool}, @{thm else_bool})
val same_branches = Residuals.rule @{thm same_branches} "A B C D"

fun add_fields r (t as f $ x) =
      if x = r andalso is_Const f then insert (op aconv) t else add_fields r f #> add_fields r x
  | add_fields r (Abs (_, _, body)) = add_fields r body
  | add_fields _ _ = I

(*The normaliser would leave the connectives as they are.*)
fun simplified normal ct =
  if Thm.typ_of_cterm ct = \<^typ>\<open>bool\<close> then ((fn ct => as_atom [ct] []) then_conv normal) ct
  else normal ct

(*A demand has a conjunct for each latch. Most are the same on all paths, and come out as True.*)
fun by_conjuncts normal ct =
  (case Thm.term_of ct of
    Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _ =>
      let
        val (a, b) = Thm.dest_binop ct
        val (first, second) = apply2 (by_conjuncts normal) (a, b)
      in
        if truth first = SOME true then Thm.transitive (and_true [a, b] [first]) second
        else if truth second = SOME true then and_nothing [a, b, Thm.rhs_of first] [first, second]
        else Thm.combination (Drule.arg_cong_rule (Thm.dest_fun2 ct) first) second
      end
  | _ => simplified normal ct)

(*The term of a state is never looked into. read evaluates "field state".*)
type state = {ct: cterm, read: conv}

fun follow ctxt normal body =
  let
    val start = Thm.dest_arg body
    val r = Thm.cterm_of ctxt (Free ("r", Thm.typ_of_cterm start))
    val rule =
      Residuals.rule o Thm.instantiate' [SOME (Thm.ctyp_of_cterm start)] [] o Conversions.meta
    val (skip, basic) = (rule @{thm body_rules(1)} "Q s", rule @{thm body_rules(2)} "f Q s")
    val (sequence, conditional) =
      (rule @{thm body_rules(3)} "p q Q s", rule @{thm body_rules(4)} "C p q Q s")

    (*Makes a term about r a function of the fields that it reads.*)
    val by_fields =
      Conversions.cache () (normal then_conv (fn ct =>
        let
          val fields = map (Thm.cterm_of ctxt) (add_fields (Thm.term_of r) (Thm.term_of ct) [])
          val function = fold_rev (Thm.lambda_name o pair "x") fields ct
        in Thm.symmetric (Thm.beta_conversion true (Drule.list_comb (function, fields))) end))
    fun values (state: state) ct =
      (case strip_comb (Thm.term_of ct) of
        (Abs _, _ :: _) => Conv.combination_conv (values state) (#read state) ct
      | _ => Conv.all_conv ct)
    (*Evaluates a term about r at a state.*)
    fun at (state: state) finish general =
      let
        val eq = Thm.forall_elim (#ct state) (Thm.forall_intr r (by_fields general))
        val evaluate = values state then_conv Thm.beta_conversion true then_conv finish
      in Thm.transitive eq (evaluate (Thm.rhs_of eq)) end
    fun updated (state: state) f : state =
      let fun after field = at state (simplified normal) (Thm.apply field (Thm.apply f r))
      in {ct = Thm.apply f (#ct state), read = Conversions.cache () after o Thm.dest_fun} end

    fun onward state eq = Thm.transitive eq (go state (Thm.rhs_of eq))
    and go state ct =
      (case Thm.term_of ct of
        Const (\<^const_name>\<open>after_body\<close>, _) $ p $ _ $ _ =>
          let
            val (statement, rest) = chop 1 (arguments ct) |>> maps arguments
            fun by rule = rule (statement @ rest) []
          in
            (case head_of p of
              Const (\<^const_name>\<open>Skip\<close>, _) => onward state (by skip)
            | Const (\<^const_name>\<open>Basic\<close>, _) => onward (updated state (hd statement)) (by basic)
            | Const (\<^const_name>\<open>Cond\<close>, _) =>
                let val eq = by conditional in Thm.transitive eq (branch state (Thm.rhs_of eq)) end
            | _ => onward state (by sequence))
          end
      | _ => at state (by_conjuncts normal) (Thm.apply (Thm.dest_fun ct) r))
    and branch state ct =
      let
        val (head, args) = Drule.strip_comb ct
        val (member, states) = (Thm.dest_fun2 (hd args), Thm.dest_arg (hd args))
        val test = at state (simplified normal) (Thm.mk_binop member r states)
      in
        (case truth test of
          SOME b => onward state ((if b then then_bool else else_bool) args [test])
        | NONE =>
            let val (yes, no) = apply2 (go state) (Thm.dest_binop ct) in
              if Thm.rhs_of yes aconvc Thm.rhs_of no
              then same_branches (args @ [Thm.rhs_of yes]) [yes, no]
              else Thm.combination (Thm.combination (Drule.arg_cong_rule head test) yes) no
            end)
      end
  in go {ct = start, read = Thm.reflexive} body end

(*normal remembers its results, and leaves after_body alone.*)
fun conv ctxt normal ct =
  (case Thm.term_of ct of
    Const (\<^const_name>\<open>after_body\<close>, _) $ _ $ _ $ _ => follow ctxt normal ct
  | _ => Propositional.on_parts (conv ctxt normal) Conv.all_conv ct)

end
