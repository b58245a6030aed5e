(* Rids an obligation of its inputs, by quantifying over their values. These are the choices, the
   cells of the state s', and the loose cells of s, of which a key only gives the range. *)

signature INPUTS =
sig
  type loose = {is_loose: term -> bool, ranges: thm list}
  val within_ranges: Proof.context -> loose -> conv
  val quantified: Proof.context -> loose -> cterm -> thm
end

structure Inputs: INPUTS =
struct

(*ranges are the bounds of the loose cells.*)
type loose = {is_loose: term -> bool, ranges: thm list}

val sides = Implications.sides
val term_of = Thm.term_of o Values.formula

fun is_input ({is_loose, ...}: loose) t =
  (case strip_comb t of
    (Const _, Free ("s'", _) :: _) => true
  | (Const _, Free ("s", _) :: _) => is_loose t
  | (Const (name, _), _) => name = \<^const_name>\<open>any_in\<close> orelse name = \<^const_name>\<open>any_bool\<close>
  | _ => false)

fun add_inputs loose t =
  if is_input loose t then insert (op aconv) t
  else (case t of f $ x => add_inputs loose f #> add_inputs loose x | _ => I)

fun has_input loose t = not (null (add_inputs loose t []))

fun given ctxt ths = Conversions.replacing ctxt (map (fn th => th RS @{thm Eq_TrueI}) ths)

(*What a successor's key says of a loose cell is no reason to try its values.*)
fun within_ranges ctxt (loose: loose) = given ctxt (#ranges loose)

fun is_next_range (loose: loose) th =
  let val earlier = map_aterms (fn Free ("s'", T) => Free ("s", T) | t => t) (term_of th)
  in exists (fn range => term_of range aconv earlier) (#ranges loose) end

(*The first premise that gives an input a value becomes an equation.*)
fun add_equation loose th (equations, others) =
  let
    fun is_new x =
      is_input loose x andalso forall (fn eq => not (Thm.term_of (Thm.lhs_of eq) aconv x)) equations
    fun defines (x, value) = is_new x andalso not (has_input loose value)
    val found =
      (case term_of th of
        Const (\<^const_name>\<open>HOL.eq\<close>, _) $ a $ b =>
          if defines (a, b) then SOME (Conversions.meta th)
          else if defines (b, a) then SOME (Thm.symmetric (Conversions.meta th))
          else NONE
      | Const (\<^const_name>\<open>Not\<close>, _) $ x => if is_new x then SOME (th RS @{thm Eq_FalseI}) else NONE
      | x => if is_new x then SOME (th RS @{thm Eq_TrueI}) else NONE)
  in (case found of SOME eq => (eq :: equations, others) | NONE => (equations, th :: others)) end

(*The tightest bounds by constants: "lo <= x" and "x <= hi".*)
fun bounds ctxt premises x =
  let
    fun bound is_upper th =
      (case term_of th of
        Const (name, _) $ a $ b =>
          let val (inner, limit) = if is_upper then (a, b) else (b, a) in
            if not (inner aconv x) orelse exists_subterm is_Free limit then NONE
            else if name = \<^const_name>\<open>less_eq\<close> then SOME (Computation.value limit, th)
            else if name = \<^const_name>\<open>less\<close> then
              bound is_upper
                (th RS (if is_upper then @{thm strictly_below} else @{thm strictly_above}))
            else NONE
          end
      | _ => NONE)
    fun tightest is_upper =
      (case sort (int_ord o apply2 fst) (map_filter (bound is_upper) premises) of
        [] => raise TERM ("has no bounds", [x])
      | found => snd (if is_upper then hd found else List.last found))
  in
    (case strip_comb x of
      (Const (\<^const_name>\<open>any_in\<close>, _), args) =>
        Residuals.rule @{thm any_in_range} "lo hi cs key" (map (Thm.cterm_of ctxt) args) []
        |> SINGLE (simp_tac ctxt 1) |> the |> Implications.conjuncts
    | _ => map tightest [false, true])
  end

val each_int = Residuals.rule @{thm each_intD} "lo hi x P F B"
val each_bool = Residuals.rule @{thm each_boolD} "b Q F B"
val guard_known = Residuals.rule @{thm guard_known} "A F B"
val guard_assumed = Residuals.rule @{thm guard_assumed} "A F B"
val guard_false = Residuals.rule @{thm guard_false} "B"

(*"F --> goal" from the premises, where F quantifies over the inputs. Each premise is tested as soon
  as its inputs have values.*)
fun enumerated ctxt loose premises goal =
  let
    fun inputs_of ts = rev (fold (add_inputs loose) ts [])
    val (next_ranges, premises) = List.partition (is_next_range loose) premises
    val (equations, others) = fold (add_equation loose) premises ([], [])
    val read = inputs_of (Thm.term_of goal :: map term_of premises)
    val ranges =
      filter (exists (member (op aconv) read) o inputs_of o single o term_of) (#ranges loose)
    val replace = Conversions.replacing ctxt equations
    val tests = map (Conv.fconv_rule (Conv.arg_conv replace)) (ranges @ rev others)
    val eq = (given ctxt next_ranges then_conv replace) goal
    fun for_each x th =
      let
        val input = Thm.cterm_of ctxt x
        val predicate = Thm.lambda_name ("x", input) (hd (sides th))
        val applied = [Thm.beta_conversion false (Thm.apply predicate input), th]
      in
        if fastype_of x = \<^typ>\<open>bool\<close> then each_bool (input :: predicate :: sides th) applied
        else
          let val ths = bounds ctxt tests x in
            each_int ([hd (sides (hd ths)), nth (sides (nth ths 1)) 1, input, predicate] @ sides th)
              (ths @ applied)
          end
      end
    fun guarded test th = guard_known (Values.formula test :: sides th) [test, th]
    fun go open_inputs waiting =
      let
        fun is_ready test = not (exists (member (op aconv) open_inputs) (inputs_of [term_of test]))
        val (ready, later) = List.partition is_ready waiting
      in
        fold_rev guarded ready
          (case open_inputs of
            [] => Implications.replaced eq (Implications.same (Thm.rhs_of eq))
          | x :: rest => for_each x (go rest later))
      end
  in go (inputs_of (Thm.term_of (Thm.rhs_of eq) :: map term_of tests)) tests end

fun quantified ctxt loose ct =
  (case (has_input loose (Thm.term_of ct), Thm.term_of ct) of
    (false, _) => Implications.same ct
  | (_, Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _) =>
      Implications.both (map (quantified ctxt loose) (Conversions.arguments ct))
  | (_, Const (\<^const_name>\<open>implies\<close>, _) $ Const (\<^const_name>\<open>False\<close>, _) $ _) =>
      guard_false [Thm.dest_arg ct] []
  | (_, Const (\<^const_name>\<open>implies\<close>, _) $ _ $ _) =>
      let
        val (guard, goal) = Thm.dest_binop ct
        val assumed = Implications.assume guard
        val th = enumerated ctxt loose (Implications.conjuncts assumed) goal
      in guard_assumed (guard :: sides th) [Thm.implies_intr (Thm.cprop_of assumed) th] end
  | _ => enumerated ctxt loose [] ct)

end
