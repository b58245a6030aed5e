(* What is left of a formula as its unknowns get values, one level after another. Each distinct
   term is built once and numbered, so no inference takes longer on a large term than on a small. *)

structure Numbers_Table = Table(type key = int list val ord = dict_ord int_ord)

signature RESIDUALS =
sig
  datatype kind = Leaf | Node of int | Apply of expr * expr list
  and expr = Expr of {id: int, top: int, ct: cterm, kind: kind}
  val id: expr -> int
  val top: expr -> int
  val ct: expr -> cterm
  val kind: expr -> kind
  val truth: expr -> bool option
  val no_level: int
  datatype arcs = Any of int | Arc of expr * int | Split of expr * (cterm * arcs) * (cterm * arcs)
  type node = {head: expr, number: cterm, stored: thm, parts: cterm list, arcs: arcs}
  type store
  val store: Proof.context -> thm -> term list -> store
  val table: store -> cterm
  val node: store -> int -> node
  val rule: thm -> string -> cterm list -> thm list -> thm
  val remembered: 'a Numbers_Table.table Unsynchronized.ref -> int list -> (unit -> 'a) -> 'a
  val constant: store -> cterm -> expr
  val same: expr -> expr * thm
  val after: thm -> expr * thm -> expr * thm
  val apply: store -> expr -> expr list -> expr * thm
  val congruence: store -> expr -> (expr * thm) list -> expr * thm
  val encode: store -> thm Termtab.table -> cterm -> expr * thm
  val assign: store -> int -> expr * thm -> expr -> expr * thm
end

structure Residuals: RESIDUALS =
struct

(*top is the least level of an unknown in the term. The cells of the diagram have the levels from 0
  on. All other unknowns are inputs, and have negative levels.*)
datatype kind = Leaf | Node of int | Apply of expr * expr list
and expr = Expr of {id: int, top: int, ct: cterm, kind: kind}

fun id (Expr {id, ...}) = id
fun top (Expr {top, ...}) = top
fun ct (Expr {ct, ...}) = ct
fun kind (Expr {kind, ...}) = kind
val term = Thm.term_of o ct

val no_level = 1000000000

fun truth e =
  (case term e of
    Const (\<^const_name>\<open>True\<close>, _) => SOME true
  | Const (\<^const_name>\<open>False\<close>, _) => SOME false
  | _ => NONE)

datatype arcs = Any of int | Arc of expr * int | Split of expr * (cterm * arcs) * (cterm * arcs)

(*stored is "subtree T k == Fork a L R", and parts are T, k, a, L and R.*)
type node = {head: expr, number: cterm, stored: thm, parts: cterm list, arcs: arcs}

type store =
 {ctxt: Proof.context, definition: thm, levels: int Termtab.table, count: int Unsynchronized.ref,
  leaves: expr Termtab.table Unsynchronized.ref, nodes: node Numbers_Table.table Unsynchronized.ref,
  applied: (expr * thm) Numbers_Table.table Unsynchronized.ref,
  assigned: (expr * thm) Numbers_Table.table Unsynchronized.ref}

fun store ctxt definition cells : store =
 {ctxt = ctxt, definition = definition, levels = Termtab.make (map_index swap cells),
  count = Unsynchronized.ref 0, leaves = Unsynchronized.ref Termtab.empty,
  nodes = Unsynchronized.ref Numbers_Table.empty, applied = Unsynchronized.ref Numbers_Table.empty,
  assigned = Unsynchronized.ref Numbers_Table.empty}

fun table (store: store) = Thm.lhs_of (#definition store)

(*Applies th to terms for the variables with these names, and then to its premises.*)
fun rule th names =
  let
    val vars = Term.add_vars (Thm.prop_of th) []
    fun named x = the (find_first (fn ((y, _), _) => x = y) vars)
    val chosen = map named (space_explode " " names)
  in
    fn cts => fn ths =>
      fold Thm.elim_implies ths (Thm.instantiate (TVars.empty, Vars.make (chosen ~~ cts)) th)
  end

fun remembered cache key compute =
  (case Numbers_Table.lookup (! cache) key of
    SOME known => known
  | NONE => compute () |> tap (fn x => Unsynchronized.change cache (Numbers_Table.update (key, x))))

fun fresh (store: store) top ct kind =
  Expr {id = Unsynchronized.inc (#count store), top = top, ct = ct, kind = kind}

fun leaf (store: store) level ct =
  (case Termtab.lookup (! (#leaves store)) (Thm.term_of ct) of
    SOME e => e
  | NONE =>
      fresh store level ct Leaf
      |> tap (fn e => Unsynchronized.change (#leaves store) (Termtab.update (term e, e))))

fun constant store = leaf store no_level

fun unknown (store: store) ct =
  let val input = ! (#count store) - no_level
  in leaf store (the_default input (Termtab.lookup (#levels store) (Thm.term_of ct))) ct end


(* the nodes of the diagram, each looked up once *)

val subtree_root = rule @{thm subtree_root} "T U"
val subtree_even = rule @{thm subtree_even} "T k a L R"
val subtree_odd = rule @{thm subtree_odd} "T k a L R"

fun read_arcs store a =
  let val number = HOLogic.dest_numeral o Thm.term_of in
    (case snd (Drule.strip_comb a) of
      [k] => Any (number k)
    | [v, k] => Arc (constant store v, number k)
    | [v, a, b] => Split (constant store v, (a, read_arcs store a), (b, read_arcs store b))
    | _ => raise CTERM ("not the arcs of a node", [a]))
  end

val accepts = \<^cterm>\<open>accepts\<close>

fun node (store: store) k = remembered (#nodes store) [k] (fn () =>
  let
    val T = table store
    val stored =
      if k = 1 then subtree_root [T, Thm.rhs_of (#definition store)] [#definition store]
      else
        let val {parts, stored, ...}: node = node store (k div 2)
        in (if k mod 2 = 0 then subtree_even else subtree_odd) parts [stored] end
    val number = Thm.dest_arg (Thm.lhs_of stored)
    val fork = snd (Drule.strip_comb (Thm.rhs_of stored))
  in
   {head = fresh store no_level (Thm.apply (Thm.apply accepts T) number) (Node k),
    number = number, stored = stored, parts = T :: number :: fork, arcs = read_arcs store (hd fork)}
  end)


(* applications, with their constants folded: each result comes with "given term == result" *)

fun same e = (e, Thm.reflexive (ct e))
fun after th (e, th') = (e, Thm.transitive th th')

val shortcuts =
  @{thms shortcuts} |> map (fn th => (strip_comb (Thm.term_of (Thm.lhs_of th)), th))

fun shortcut store head args ((f, patterns), th) =
  if f aconv term head andalso forall (fn (p, e) => is_Var p orelse p aconv term e) (patterns ~~ args)
  then
    let
      val bound = filter (is_Var o fst) (patterns ~~ args)
      val result = Thm.rhs_of th
    in
      SOME (the_default (constant store result) (AList.lookup (op aconv) bound (Thm.term_of result)),
        Thm.instantiate (TVars.empty, Vars.make (map (fn (p, e) => (dest_Var p, ct e)) bound)) th)
    end
  else NONE

val accepts_end = rule @{thm accepts_end} "T k"
val accepts_node = rule @{thm accepts_node} "T k a L R x xs"
val follows_any = rule @{thm follows_any} "T k x xs"
val follows_arc = rule @{thm follows_arc} "T v k x xs"
val follows_split = rule @{thm follows_split} "T v a b x xs"
val follows_low = rule @{thm follows_low} "T v a b x xs"
val follows_high = rule @{thm follows_high} "T v a b x xs"

fun is_named name e = (case term e of Const (c, _) => c = name | _ => false)

fun apply (store: store) head args = remembered (#applied store) (map id (head :: args)) (fn () =>
  let
    val whole = fold (fn e => fn f => Thm.apply f (ct e)) args (ct head)
    val level = fold (Integer.min o top) args no_level
    fun stuck () = same (fresh store level whole (Apply (head, args)))
    fun computed () =
      let val th = Simplifier.rewrite (#ctxt store) whole
      in (constant store (Thm.rhs_of th), th) end
  in
    (case (kind head, map kind args) of
      (Node k, [Apply (_, [x, xs])]) =>
        let
          val {parts, stored, arcs, ...} = node store k
          (*To wait for an x that comes late, one would have to remember each value on the way.*)
          val goes_on = (case arcs of Any _ => true | _ => top x = no_level orelse top x > top xs)
        in
          if goes_on
          then after (accepts_node (parts @ [ct x, ct xs]) [stored]) (follow store arcs x xs)
          else stuck ()
        end
    | (Node _, _) => raise CTERM ("a path is longer than the list", [whole])
    | _ =>
        (case if exists (is_some o truth) args then get_first (shortcut store head args) shortcuts
          else NONE of
          SOME result => result
        | NONE =>
            if level = no_level andalso not (is_named \<^const_name>\<open>Cons\<close> head) then computed ()
            else stuck ()))
  end)
and congruence store head results =
  apply store head (map fst results)
  |> after (fold (fn (_, th) => fn f => Thm.combination f th) results (Thm.reflexive (ct head)))
and enter store k xs =
  (case kind xs of
    Leaf => (*the last arcs lead to no node*)
      let val number = Thm.cterm_of (#ctxt store) (HOLogic.mk_numeral k)
      in (number, (constant store \<^cterm>\<open>True\<close>, accepts_end [table store, number] [])) end
  | _ => let val {head, number, ...} = node store k in (number, apply store head [xs]) end)
and follow store arcs x xs =
  (case arcs of
    Any k =>
      let val (number, result) = enter store k xs
      in after (follows_any [table store, number, ct x, ct xs] []) result end
  | Arc (v, k) =>
      let
        val (number, result) = enter store k xs
        val test = apply store (constant store \<^cterm>\<open>(=) :: int \<Rightarrow> _\<close>) [x, v]
      in
        congruence store (constant store \<^cterm>\<open>conj\<close>) [test, result]
        |> after (follows_arc [table store, ct v, number, ct x, ct xs] [])
      end
  | Split (v, (a, low), (b, high)) =>
      let
        val test = apply store (constant store \<^cterm>\<open>(\<le>) :: int \<Rightarrow> _\<close>) [x, v]
        val terms = [table store, ct v, a, b, ct x, ct xs]
      in
        (case truth (fst test) of
          SOME true => after (follows_low terms [snd test]) (follow store low x xs)
        | SOME false => after (follows_high terms [snd test]) (follow store high x xs)
        | NONE =>
            congruence store (constant store \<^cterm>\<open>If :: bool \<Rightarrow> bool \<Rightarrow> _\<close>)
              [test, follow store low x xs, follow store high x xs]
            |> after (follows_split terms []))
      end)


(* from terms, and under assignments *)

val operators =
 [\<^const_name>\<open>Not\<close>, \<^const_name>\<open>conj\<close>, \<^const_name>\<open>disj\<close>, \<^const_name>\<open>implies\<close>,
  \<^const_name>\<open>HOL.eq\<close>, \<^const_name>\<open>If\<close>, \<^const_name>\<open>less_eq\<close>, \<^const_name>\<open>less\<close>,
  \<^const_name>\<open>plus\<close>, \<^const_name>\<open>minus\<close>, \<^const_name>\<open>uminus\<close>, \<^const_name>\<open>times\<close>,
  \<^const_name>\<open>divide\<close>, \<^const_name>\<open>modulo\<close>, \<^const_name>\<open>of_bool\<close>, \<^const_name>\<open>Cons\<close>,
  \<^const_name>\<open>and\<close>, \<^const_name>\<open>or\<close>, \<^const_name>\<open>xor\<close>, \<^const_name>\<open>shift_left\<close>,
  \<^const_name>\<open>shift_right\<close>]

fun is_operator (Const (name, T)) =
      member (op =) operators name andalso
      forall (member (op =) [\<^typ>\<open>bool\<close>, \<^typ>\<open>int\<close>, \<^typ>\<open>int list\<close>]) (binder_types T)
  | is_operator _ = false

fun is_value t =
  member (op aconv) [\<^term>\<open>True\<close>, \<^term>\<open>False\<close>, \<^term>\<open>[] :: int list\<close>] t
  orelse can HOLogic.dest_number t

(*equations has "x == t" for some inputs x.*)
fun encode store equations whole =
  (case (Thm.term_of whole, Drule.strip_comb whole) of
    (Const (\<^const_name>\<open>accepts\<close>, _) $ _ $ k $ _, (_, [_, _, xs])) =>
      congruence store (#head (node store (HOLogic.dest_numeral k))) [encode store equations xs]
  | (t, (f, args)) =>
      if is_value t then same (constant store whole)
      else if is_operator (Thm.term_of f) then
        congruence store (constant store f) (map (encode store equations) args)
      else
        (case Termtab.lookup equations t of
          SOME th => after th (encode store equations (Thm.rhs_of th))
        | NONE => same (unknown store whole)))

(*Whether the argument at this index matters, given the truth of the first.*)
fun matters _ NONE _ = true
  | matters head (SOME first) index =
      if is_named \<^const_name>\<open>conj\<close> head orelse is_named \<^const_name>\<open>implies\<close> head then first
      else if is_named \<^const_name>\<open>disj\<close> head then not first
      else not (is_named \<^const_name>\<open>If\<close> head) orelse first = (index = 0)

(*value is what the unknown at this level becomes, with the equation that says so.*)
fun assign (store: store) level value e =
  (case (kind e, top e <= level) of
    (Apply (head, first :: others), true) =>
      remembered (#assigned store) [id e, level, id (fst value)] (fn () =>
        let
          val result = assign store level value first
          fun other (index, arg) =
            if matters head (truth (fst result)) index then assign store level value arg else same arg
        in after (Thm.reflexive (ct e)) (congruence store head (result :: map_index other others)) end)
  | _ => if top e = level then value else same e)

end
