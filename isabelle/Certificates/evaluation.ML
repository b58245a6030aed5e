(* Evaluates a formula about the parts of a key, by inferences. It goes from left to right, and
   skips what cannot matter. The value of a variable is a hypothesis, so the formula is never
   copied, and what is skipped costs nothing. A subformula remembers its results by the values that
   it has read. *)

signature EVALUATION =
sig
  val evaluator: Proof.context -> cterm -> Keys.key -> thm * Keys.path list
  val supposed: cterm -> Keys.key -> cterm
end

structure Evaluation: EVALUATION =
struct

val arguments = Conversions.arguments
val truth = Computation.truth

(*"x == v", for the value in a leaf.*)
fun supposed x leaf =
  Thm.apply (Thm.dest_fun (Thm.cprop_of (Thm.reflexive x))) (Thm.dest_arg (Keys.ct leaf))

fun is_part (Free (name, _)) = name <> "N"
  | is_part _ = false


(* runs *)

(*work counts the subformulas that a second run would have to evaluate again.*)
type run = {key: Keys.key, reads: Keys.path list Unsynchronized.ref, work: int Unsynchronized.ref}

fun start key : run = {key = key, reads = Unsynchronized.ref [], work = Unsynchronized.ref 0}

(*The paths are distinct, and the latest comes first.*)
fun note (run: run) paths =
  Unsynchronized.change (#reads run) (fn earlier => subtract (op =) earlier paths @ earlier)

fun spend (run: run) work = Unsynchronized.change (#work run) (fn done => done + work)

(*Proves "subformula == result".*)
type code = run -> thm

datatype state = Fresh | Constant of thm | Made of code * (thm * Keys.path list) Keys.tree

(*A result that took less work is not worth its room.*)
val least_work = 8

(*The code is made when it is first needed, and dropped if it reads nothing.*)
fun remembering (make: unit -> code) : code =
  let
    val state = Unsynchronized.ref Fresh
    fun evaluate (run: run) code known =
      let
        val inner = start (#key run)
        val eq = code inner
        val (paths, work) = (! (#reads inner), ! (#work inner))
      in
        note run paths;
        if null paths then state := Constant eq
        else if work < least_work then (state := Made (code, known); spend run work)
        else state := Made (code, Keys.enter (#key run) (rev paths) (eq, paths) known);
        eq
      end
  in
    fn run =>
     (spend run 1;
      (case ! state of
        Fresh => evaluate run (make ()) Keys.empty
      | Constant eq => eq
      | Made (code, known) =>
          (case Keys.look_up (#key run) known of
            SOME (eq, paths) => (note run paths; eq)
          | NONE => evaluate run code known)))
  end

fun after (code: code) eq run = Thm.transitive eq (code run)


(* formulas *)

(*What is left is a truth value, or a conjunction of claims "N k" about the keys of successors. With
  it come the places of the variables that were read.*)
fun evaluator ctxt =
  let
    val rule = Computation.rule ctxt
    fun cases names = apply2 (fn th => rule th names)
    val conjunction = cases "A B" (@{thm and_true}, @{thm and_false})
    val disjunction = cases "A B" (@{thm or_true}, @{thm or_false})
    val implication = cases "A B" (@{thm implies_true}, @{thm implies_false})
    val conditionals =
     [cases "A B C" (@{thm then_bool}, @{thm else_bool}),
      cases "A x y" (@{thm then_int}, @{thm else_int}),
      cases "A S T" (@{thm then_set}, @{thm else_set})]
    val selection = cases "i j x y cs" (@{thm selected_here}, @{thm selected_later})
    val selected_none = rule @{thm selected_none} "x i"
    val (and_nothing, and_again) = cases "A B C" (@{thm and_nothing}, @{thm and_again})
    val and_never = rule @{thm and_never} "A B"
    val each_int = rule @{thm each_int_cases} "lo hi P"
    val each_bool = rule @{thm each_bool_cases} "Q"
    val equal = Thm.cterm_of ctxt \<^term>\<open>(=) :: int \<Rightarrow> _\<close>
    val (calculate, unmask) = (Computation.calculator ctxt, Computation.unmasking ctxt)
    val nowhere = Keys.leaf (Keys.store ctxt) \<^term>\<open>Key_Blank\<close>
    val tests = Unsynchronized.ref Termtab.empty

    fun decided (yes, no) args eq =
      (case truth eq of
        SOME b => (b, (if b then yes else no) args [eq])
      | NONE => raise THM ("is neither true nor false", 0, [eq]))

    (*A variable that is only passed on to a successor's key is not read.*)
    fun compile is_passed ct : code =
      (case Thm.term_of ct of
        Const (\<^const_name>\<open>numeral\<close>, _) $ _ => K (Thm.reflexive ct)
      | t as _ $ _ =>
          if Thm.typ_of_cterm ct = \<^typ>\<open>bool\<close> andalso not is_passed andalso is_test t
          then shared ct
          else remembering (fn () => make is_passed ct)
      | t => if is_part t andalso not is_passed then shared ct else K (Thm.reflexive ct))
    and is_test t =
      not (exists_subterm (is_Free andf not o is_part) t) andalso exists_subterm is_part t
    (*The paths through a step, and the values of an input, have many tests in common.*)
    and shared ct =
      (case Termtab.lookup (! tests) (Thm.term_of ct) of
        SOME code => code
      | NONE =>
          remembering (fn () => make false ct)
          |> tap (fn code => Unsynchronized.change tests (Termtab.update (Thm.term_of ct, code))))
    and make is_passed ct =
      (case Thm.term_of ct of
        Free (name, _) =>
          let val path = Keys.path name in
            fn run =>
             (spend run least_work;
              note run [path];
              Thm.assume (supposed ct (Keys.part path (#key run))))
          end
      | Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _ => both ct
      | Const (\<^const_name>\<open>disj\<close>, _) $ _ $ _ => shortcut disjunction true ct
      | Const (\<^const_name>\<open>implies\<close>, _) $ _ $ _ => shortcut implication false ct
      | Const (\<^const_name>\<open>If\<close>, T) $ _ $ _ $ _ =>
          conditional (nth conditionals (Computation.sort_of (body_type T))) is_passed ct
      | Const (\<^const_name>\<open>selected\<close>, _) $ _ $ _ $ _ => selected ct
      | Const (\<^const_name>\<open>each_int\<close>, _) $ _ $ _ $ _ =>
          let
            val (range, predicate) = Thm.dest_comb ct
            val eq = Thm.combination (parts false range (start nowhere)) (Thm.reflexive predicate)
          in onward (Thm.transitive eq (each_int (arguments (Thm.rhs_of eq)) [])) end
      | Const (\<^const_name>\<open>each_bool\<close>, _) $ _ => onward (each_bool (arguments ct) [])
      | Const (\<^const_name>\<open>key_unless\<close>, _) $ _ $ _ $ _ => masked ct
      | Abs _ $ _ => onward (Thm.beta_conversion false ct)
      | t =>
          (case Computation.operation t of
            SOME f =>
              let val operands = parts false ct
              in operands #> (fn eq => Thm.transitive eq (calculate closed f (Thm.rhs_of eq))) end
          | NONE => parts true ct))
    and parts is_passed ct =
      (case Thm.term_of ct of
        _ $ _ =>
          let val (f, x) = (parts is_passed (Thm.dest_fun ct), compile is_passed (Thm.dest_arg ct))
          in fn run => Thm.combination (f run) (x run) end
      | _ => K (Thm.reflexive ct))
    and closed ct = compile false ct (start nowhere)
    and onward eq = after (compile false (Thm.rhs_of eq)) eq
    and shortcut rules decisive ct =
      let
        val args = arguments ct
        val (first, second) = apply2 (compile false) (Thm.dest_binop ct)
      in
        fn run =>
          let val (b, eq) = decided rules args (first run)
          in if b = decisive then eq else after second eq run end
      end
    and conditional rules is_passed ct =
      let
        val args = arguments ct
        val test = compile false (hd args)
        val (yes, no) = apply2 (compile is_passed) (Thm.dest_binop ct)
      in
        fn run =>
          let val (b, eq) = decided rules args (test run)
          in after (if b then yes else no) eq run end
      end
    and both ct =
      let
        val (a, b) = Thm.dest_binop ct
        val (left, right) = apply2 (compile false) (a, b)
        fun joined first second =
          (case truth second of
            SOME true => and_nothing [a, b, Thm.rhs_of first] [first, second]
          | SOME false => and_never [a, b] [second]
          | NONE =>
              if Thm.rhs_of first aconvc Thm.rhs_of second
              then and_again [a, b, Thm.rhs_of first] [first, second]
              else Thm.combination (Drule.arg_cong_rule (Thm.dest_fun2 ct) first) second)
      in
        fn run =>
          let val first = left run in
            if is_none (truth first) then joined first (right run)
            else
              let val (holds, eq) = decided conjunction [a, b] first
              in if holds then after right eq run else eq end
          end
      end
    and select ct =
      let val (x, (cases, i)) = (hd (arguments ct), Thm.dest_binop ct) in
        (case arguments cases of
          [first, rest] =>
            let
              val (j, y) = Thm.dest_binop first
              val test = closed (Thm.mk_binop equal i j)
              val (is_here, eq) = decided selection [i, j, x, y, rest] test
            in if is_here then eq else Thm.transitive eq (select (Thm.rhs_of eq)) end
        | _ => selected_none [x, i] [])
      end
    and selected ct =
      let
        val index = compile false (Thm.dest_arg ct)
        val known = Unsynchronized.ref Numbers_Table.empty
        fun chosen ct =
          Residuals.remembered known [Computation.value (Thm.term_of (Thm.dest_arg ct))]
            (fn () => onward (select ct))
      in
        fn run =>
          let val eq = Drule.arg_cong_rule (Thm.dest_fun ct) (index run)
          in after (chosen (Thm.rhs_of eq)) eq run end
      end
    and masked ct =
      let
        val (mask, leaf) = Thm.dest_comb ct
        val (location, shown) = (compile false (Thm.dest_arg mask), compile true leaf)
      in
        fn run =>
          let
            val placed = Drule.arg_cong_rule (Thm.dest_fun mask) (location run)
            val eq = (K (Drule.fun_cong_rule placed leaf) then_conv unmask) ct
          in if Thm.rhs_of eq aconvc leaf then after shown eq run else eq end
      end
  in
    fn ct =>
      let val code = (case Thm.term_of ct of _ $ _ => make | _ => compile) false ct
      in fn key => let val run = start key in (code run, rev (! (#reads run))) end end
  end

end
