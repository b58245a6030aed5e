(* What premises say of the values of single unknowns, and proofs by cases over those values. *)

signature VALUES =
sig
  val formula: thm -> cterm
  val discharged: thm -> thm -> thm
  val rewritten: thm -> thm -> thm
  val supposing: Residuals.store -> Residuals.expr -> Residuals.expr -> Residuals.expr ->
    Residuals.expr * thm
  val is_input: Residuals.expr -> bool
  val is_cell: Residuals.expr -> bool
  val add_equation: Residuals.store -> thm -> thm Termtab.table * thm list ->
    thm Termtab.table * thm list
  type bounds
  val bounds: Residuals.store -> thm Termtab.table -> (Residuals.expr -> bool) -> thm list ->
    bounds -> bounds * thm list
  val no_bounds: bounds
  val for_all_inputs: Residuals.store -> bounds -> (Residuals.expr -> thm) -> Residuals.expr -> thm
  val decider: Residuals.store -> bounds -> Residuals.expr -> Residuals.expr * thm
end

structure Values: VALUES =
struct

open Residuals

val formula = Thm.dest_arg o Thm.cprop_of
val modus_ponens = rule @{thm mp} "P Q"
val bit_set = rule @{thm bit_set} "b"
val bit_clear = rule @{thm bit_clear} "b"

fun discharged th premise = modus_ponens [formula premise, Thm.dest_arg (formula th)] [th, premise]
fun rewritten eq = Thm.equal_elim (Thm.combination (Thm.reflexive \<^cterm>\<open>Trueprop\<close>) eq)

fun is_unknown e = top e < no_level andalso (case kind e of Leaf => true | _ => false)
fun is_input e = is_unknown e andalso top e < 0
fun is_cell e = is_unknown e andalso top e >= 0
fun value_of e = Option.map snd (try HOLogic.dest_number (Thm.term_of (ct e)))

(*What is left of the formula if x is v, and "x == v ==> formula == rest". x may be "of_bool b".*)
fun supposing store x v e =
  let
    val hypothesis = Thm.apply (Thm.dest_fun (Thm.cprop_of (Thm.reflexive (ct x)))) (ct v)
    val value =
      (case kind x of
        Apply (_, [b]) =>
          let
            val bit = if Thm.term_of (ct v) aconv \<^term>\<open>0::int\<close> then bit_clear else bit_set
            val th = bit [ct b] [Thm.assume hypothesis]
          in (fst (encode store Termtab.empty (Thm.rhs_of th)), th) end
      | _ => (v, Thm.assume hypothesis))
  in assign store (top x) value e ||> Thm.implies_intr hypothesis end


(* premises *)

(*A premise that gives an input a value, or makes it another unknown, becomes an equation.*)
fun add_equation store th (equations, others) =
  let
    val encoded = encode store equations
    fun equation (a, b) eq =
      let val ((x, to_x), (y, to_y)) = (encoded a, encoded b) in
        if is_input x andalso id x <> id y andalso (case kind y of Leaf => true | _ => false) then
          SOME (Thm.term_of (ct x), Thm.transitive (Thm.symmetric to_x) (Thm.transitive eq to_y))
        else NONE
      end
    fun of_sides eq = equation (Thm.dest_equals (Thm.cprop_of eq)) eq
    val candidates =
      (case Thm.term_of (formula th) of
        Const (\<^const_name>\<open>Not\<close>, _) $ _ => [th RS @{thm Eq_FalseI}]
      | Const (\<^const_name>\<open>HOL.eq\<close>, _) $ _ $ _ =>
          let val eq = th RS @{thm eq_reflection} in [eq, Thm.symmetric eq] end
      | _ => [th RS @{thm Eq_TrueI}])
  in
    (case get_first of_sides candidates of
      SOME entry => (Termtab.update entry equations, others)
    | NONE => (equations, th :: others))
  end

(*Under the number of an unknown stands its upper bound, and under the opposite its lower one: a
  rank that is least where the bound is tightest, the limit, and the theorem.*)
type bounds = (int * expr * thm) Inttab.table

val no_bounds: bounds = Inttab.empty

fun as_bound (context as (store, equations, is_wanted)) th =
  let val (e, eq) = encode store equations (formula th) in
    (case (Thm.term_of (ct e), kind e) of
      (Const (name, _) $ _ $ _, Apply (_, [a, b])) =>
        (case (is_wanted a, value_of a, is_wanted b, value_of b) of
          (true, _, _, SOME hi) => compared context name (rewritten eq th) (id a, hi, b)
        | (_, SOME lo, true, _) => compared context name (rewritten eq th) (~ (id b), ~ lo, a)
        | _ => NONE)
    | _ => NONE)
  end
and compared context name th (key, rank, limit) =
  if name = \<^const_name>\<open>less_eq\<close> then SOME (key, (rank, limit, th))
  else if name = \<^const_name>\<open>less\<close> then
    as_bound context (th RS (if key > 0 then @{thm strictly_below} else @{thm strictly_above}))
  else NONE

fun tightest (key, bound: int * expr * thm) =
  Inttab.map_default (key, bound) (fn known => if #1 bound < #1 known then bound else known)

(*Adds the premises that bound a wanted unknown, and returns the others.*)
fun bounds store equations is_wanted premises known =
  let val read = map (`(as_bound (store, equations, is_wanted))) premises
  in (fold tightest (map_filter fst read) known, map snd (filter (is_none o fst) read)) end


(* cases *)

val each_truth = rule @{thm each_truth} "x F G H"
val next_value = rule @{thm next_value} "x v w F G"
val no_more_values = rule @{thm no_more_values} "x v w F"

fun first_unknown e =
  (case kind e of
    Apply (_, args) => first_unknown (the (find_first (fn arg => top arg = top e) args))
  | _ => e)

fun limits (bounds: bounds) x = apply2 (Inttab.lookup bounds) (~ (id x), id x)

(*Proves a formula at each value of each unknown above the level, and leaves the rest to finish.*)
fun for_all level store bounds finish =
  let
    val (seen, encoded) = (Unsynchronized.ref Numbers_Table.empty, encode store Termtab.empty)
    fun binary f a b = apply store (constant store f) [a, b]
    val one = constant store \<^cterm>\<open>1::int\<close>
    fun go e =
      if top e >= level then finish e
      else remembered seen [id e] (fn () => split e (first_unknown e))
    and at x v e = supposing store x v e |> (fn (rest, th) => (ct rest, [th, go rest]))
    and split e x =
      if Thm.typ_of_cterm (ct x) = \<^typ>\<open>bool\<close> then
        let
          val ((G, yes), (H, no)) =
            apply2 (fn v => at x (fst (encoded v)) e) (\<^cterm>\<open>True\<close>, \<^cterm>\<open>False\<close>)
        in each_truth [ct x, ct e, G, H] (yes @ no) end
      else
        (case limits bounds x of
          (SOME (_, lo, above), SOME (_, hi, below)) => discharged (from lo (hi, below) x e) above
        | _ => raise CTERM ("has no bounds", [ct x]))
    and from v (hi, below) x e =
      if the (value_of v) > the (value_of hi) then
        no_more_values [ct x, ct v, ct hi, ct e]
          [below, snd (binary \<^cterm>\<open>(<) :: int \<Rightarrow> _\<close> hi v)]
      else
        let val ((G, ths), (w, next)) = (at x v e, binary \<^cterm>\<open>(+) :: int \<Rightarrow> _\<close> v one)
        in next_value [ct x, ct v, ct w, ct e, G] (ths @ [next, from w (hi, below) x e]) end
  in go end

val for_all_inputs = for_all 0


(* comparisons that the bounds decide *)

(*The most combinations of values at which a comparison is tried.*)
val max_cases = 64

fun add_unknowns e =
  (case kind e of
    Apply (_, args) => fold add_unknowns args
  | _ => is_unknown e ? insert (op = o apply2 id) e)

fun has_few_cases bounds e =
  let
    fun count x =
      (case limits bounds x of
        (SOME (opposite, _, _), SOME (hi, _, _)) => hi + opposite + 1
      | _ => max_cases + 1)
  in fold (fn x => fn product => count x * product) (add_unknowns e []) 1 <= max_cases end

fun is_comparison e args =
  Thm.typ_of_cterm (ct e) = \<^typ>\<open>bool\<close> andalso Thm.typ_of_cterm (ct (hd args)) = \<^typ>\<open>int\<close>

(*Replaces each comparison that has one truth value within the bounds. A store at a computed index
  then no longer seems to change the cells that the index never reaches.*)
fun decider store bounds =
  let
    exception OPEN
    val done = Unsynchronized.ref Numbers_Table.empty
    val prove =
      for_all no_level store bounds (fn e => if truth e = SOME true then @{thm TrueI} else raise OPEN)
    fun holds e = (constant store \<^cterm>\<open>True\<close>, prove e RS @{thm Eq_TrueI})
    fun fails e =
      (constant store \<^cterm>\<open>False\<close>,
        prove (fst (apply store (constant store \<^cterm>\<open>Not\<close>) [e])) RS @{thm Eq_FalseI})
    fun decided e = holds e handle OPEN => (fails e handle OPEN => same e)
    fun go e =
      (case kind e of
        Apply (head, args) => remembered done [id e] (fn () =>
          if is_comparison e args andalso has_few_cases bounds e then decided e
          else congruence store head (map go args))
      | _ => same e)
  in if Inttab.is_empty bounds then same else go end

end
