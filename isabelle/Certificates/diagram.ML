(* Proves an obligation about the states of a decision diagram. It walks down the diagram with what
   is left of the obligation, and visits a node once for each distinct remainder. Nothing is
   searched for: the certificate's author has made the same walk, and counted its steps. *)

signature DIAGRAM =
sig
  val occurs: term -> bool
  val prove: Proof.context -> thm list -> cterm -> thm
end

structure Diagram: DIAGRAM =
struct

open Residuals


(* the command: a line for each node from 1 on, with "value:node" for each arc, or "*:node" *)

fun number text =
  (case Int.fromString text of SOME n => n | NONE => error ("Not a number: " ^ quote text))

fun search_tree [["*", k]] = \<^term>\<open>Diagrams.Any\<close> $ HOLogic.mk_numeral (number k)
  | search_tree [[v, k]] =
      \<^term>\<open>Diagrams.Arc\<close> $ HOLogic.mk_number \<^typ>\<open>int\<close> (number v) $ HOLogic.mk_numeral (number k)
  | search_tree (arcs as _ :: _ :: _) =
      let val (low, high) = chop (length arcs div 2) arcs in
        \<^term>\<open>Diagrams.Split\<close> $ HOLogic.mk_number \<^typ>\<open>int\<close> (number (hd (List.last low)))
          $ search_tree low $ search_tree high
      end
  | search_tree _ = error "Malformed arc"

fun define (name, text) =
  let
    val lines = filter_out null (map (String.tokens Char.isSpace) (split_lines text))
    val nodes = Vector.fromList (map (search_tree o map (space_explode ":")) lines)
    fun from k =
      if k > Vector.length nodes then \<^term>\<open>Diagrams.Tip\<close>
      else \<^term>\<open>Diagrams.Fork\<close> $ Vector.sub (nodes, k - 1) $ from (2 * k) $ from (2 * k + 1)
  in snd o Local_Theory.define ((name, NoSyn), ((Thm.def_binding name, []), from 1)) end

val _ =
  Outer_Syntax.local_theory \<^command_keyword>\<open>decision_diagram\<close> "define the nodes of a diagram"
    (Parse.binding -- Parse.embedded >> define)


(* within the diagram: "accepts T k cells --> formula" *)

val formula = Thm.dest_arg o Thm.cprop_of
val within_node = rule @{thm within_node} "T k a L R x xs F"
val within_any = rule @{thm within_any} "T k x xs F"
val within_arc = rule @{thm within_arc} "T v k x xs F G"
val within_split = rule @{thm within_split} "T v a b x xs F"
val within_true = rule @{thm within_true} "A"
val within_given = rule @{thm within_given} "A"
val within_implied = rule @{thm within_implied} "A P"
val behind_folded = rule @{thm behind_folded} "f x ys"
val stands_goal = rule @{thm stands_goal} "T k xs f F"
val stands_image = rule @{thm stands_image} "T k xs f ys"
val stands_step = rule @{thm stands_step} "T k xs f ys P"
val replaced = rule @{thm replaced} "A F G"
val bit_set = rule @{thm bit_set} "b"
val bit_clear = rule @{thm bit_clear} "b"

fun fails e = raise CTERM ("does not hold within the diagram", [ct e])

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

fun dest_implication e =
  (case kind e of
    Apply (f, [p, c]) => if Thm.term_of (ct f) aconv \<^term>\<open>implies\<close> then SOME (f, p, c) else NONE
  | _ => NONE)

(*The list, if the formula says that the node k accepts one.*)
fun dest_accepts k e =
  (case kind e of
    Apply (Expr {kind = Node m, ...}, [xs]) => if m = k then SOME xs else NONE
  | _ => NONE)

fun dest_cons e = (case kind e of Apply (_, [x, xs]) => SOME (x, xs) | _ => NONE)

(*The leading cells that come before the level first_read and are their own images, but never all
  cells; and the images of the others.*)
fun untouched first_read cells images =
  let
    fun go_on x xs ys = untouched first_read xs ys |>> cons x
  in
    (case (dest_cons cells, Option.mapPartial dest_cons images) of
      (SOME (x, xs), image) =>
        if top x >= first_read orelse top xs = no_level then ([], images)
        else
          (case image of
            SOME (y, ys) =>
              if id y = id x andalso top ys > top x then go_on x xs (SOME ys) else ([], images)
          | NONE => if is_none images then go_on x xs NONE else ([], images))
    | _ => ([], images))
  end

(*A walk may skip levels once, just after it has branched at the root.*)
datatype height = Root | High | Low

fun inside store number cells =
  Thm.apply (Thm.apply (Thm.apply \<^cterm>\<open>accepts\<close> (table store)) number) (ct cells)

fun within (walk as (store, shown, _)) height (k, number) cells e =
  let
    fun is_given c = Option.map id (dest_accepts k c) = SOME (id cells)
    fun by_cases () = remembered shown [k, id e] (fn () =>
      (case (if height = High then skip walk k cells e else NONE, dest_cons cells) of
        (SOME th, _) => th
      | (_, SOME (x, xs)) =>
          let
            val {parts, stored, arcs, ...} = node store k
            val each = cases walk height (nth parts 2, arcs) x xs e
          in within_node (parts @ [ct x, ct xs, ct e]) [stored, each] end
      | _ => fails e))
  in
    (case dest_implication e of
      SOME (_, p, c) => if is_given c then within_implied [ct c, ct p] [] else by_cases ()
    | NONE =>
        if truth e = SOME true then within_true [inside store number cells] []
        else if is_given e then within_given [ct e] []
        else by_cases ())
  end
and cases (walk as (store, _, _)) height (arcs_term, arcs) x xs e =
  (case arcs of
    Any k =>
      let val number = Thm.dest_arg arcs_term
      in within_any [table store, number, ct x, ct xs, ct e] [within walk height (k, number) xs e] end
  | Arc (v, k) =>
      let val (number, (rest, th)) = (Thm.dest_arg arcs_term, supposing store x v e) in
        within_arc [table store, ct v, number, ct x, ct xs, ct e, ct rest]
          [th, within walk (if height = Root then High else Low) (k, number) xs rest]
      end
  | Split (v, low, high) =>
      within_split [table store, ct v, fst low, fst high, ct x, ct xs, ct e]
        [cases walk height low x xs e, cases walk height high x xs e])

(*Goes on at all nodes of the first level that the formula reads or changes, unless that is k's.*)
and skip (walk as (store, _, layers)) k cells e =
  let
    val implication = dest_implication e
    val images = dest_accepts k (case implication of SOME (_, _, c) => c | NONE => e)
    val first_read =
      (case (images, implication) of
        (NONE, _) => top e
      | (_, SOME (_, p, _)) => top p
      | _ => no_level)
  in
    (case untouched first_read cells images of
      ([], _) => NONE
    | (skipped, others) =>
        let
          val layer = Layers.layer (store, layers) (k, cells) (length skipped)
          fun place number = [table store, number, ct (#cells layer), #rest layer]
          fun at_node (m, number) =
            stands_goal (place number @ [ct e]) [within walk Low (m, number) (#cells layer) e]
        in
          SOME (case others of
            NONE => Layers.through store layer (ct e) at_node
          | SOME ys => skip_images walk (layer, place) (length skipped) ys e)
        end)
  end

(*e says, perhaps under a premise, that a list is accepted which has ys after so many cells.*)
and skip_images (walk as (store, _, _)) (layer: Layers.layer, place) depth ys e =
  let
    val implication = dest_implication e
    fun fold_in 0 eq = eq
      | fold_in n eq =
          let val (f, (x, rest)) = Thm.dest_comb (Thm.rhs_of eq) ||> Thm.dest_binop
          in fold_in (n - 1) (Thm.transitive eq (behind_folded [f, x, rest] [])) end
    val folded =
      (case implication of
        SOME (_, _, c) =>
          Thm.combination (Thm.reflexive (Thm.dest_fun (ct e))) (fold_in depth (Thm.reflexive (ct c)))
      | NONE => fold_in depth (Thm.reflexive (ct e)))
    fun at_node (m, number) =
      let
        val image = apply store (#head (node store m)) [ys]
        val (rest, eq) =
          (case implication of
            SOME (f, p, _) => congruence store f [(p, Thm.reflexive (ct p)), image]
          | NONE => image)
        val th =
          replaced [inside store number (#cells layer), Thm.lhs_of eq, ct rest]
            [eq, within walk Low (m, number) (#cells layer) rest]
      in
        (case implication of
          SOME (_, p, _) => stands_step (place number @ [ct ys, ct p]) [th]
        | NONE => stands_image (place number @ [ct ys]) [th])
      end
    val th = Layers.through store layer (Thm.rhs_of folded) at_node
  in replaced [Thm.dest_arg1 (formula th), ct e, Thm.rhs_of folded] [folded, th] end


(* inputs: the start state, the choices, and what the environment stores *)

val each_truth = rule @{thm each_truth} "x F G H"
val next_value = rule @{thm next_value} "x v w F G"
val no_more_values = rule @{thm no_more_values} "x v w F"
val modus_ponens = rule @{thm mp} "P Q"

fun discharged th premise = modus_ponens [formula premise, Thm.dest_arg (formula th)] [th, premise]
fun rewritten eq = Thm.equal_elim (Thm.combination (Thm.reflexive \<^cterm>\<open>Trueprop\<close>) eq)
fun is_input e = top e < 0 andalso (case kind e of Leaf => true | _ => false)
fun value_of e = Option.map snd (try HOLogic.dest_number (Thm.term_of (ct e)))

fun first_input e =
  (case kind e of
    Apply (_, args) => first_input (the (find_first (fn arg => top arg = top e) args))
  | _ => e)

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

(*For a premise that bounds an input: its key, a number that is least where the bound is tightest,
  and the bound itself.*)
fun as_bound store equations th =
  let val (e, eq) = encode store equations (formula th) in
    (case (Thm.term_of (ct e), kind e) of
      (Const (name, _) $ _ $ _, Apply (_, [a, b])) =>
        (case (is_input a, value_of a, is_input b, value_of b) of
          (true, _, _, SOME hi) => compared store equations name (rewritten eq th) (id a, hi, b)
        | (_, SOME lo, true, _) => compared store equations name (rewritten eq th) (~ (id b), ~ lo, a)
        | _ => NONE)
    | _ => NONE)
  end
and compared store equations name th (key, rank, limit) =
  if name = \<^const_name>\<open>less_eq\<close> then SOME (key, (rank, limit, th))
  else if name = \<^const_name>\<open>less\<close> then
    as_bound store equations (th RS (if key > 0 then @{thm strictly_below} else @{thm strictly_above}))
  else NONE

fun tightest (key, bound: int * expr * thm) =
  Inttab.map_default (key, bound) (fn known => if #1 bound < #1 known then bound else known)

(*Proves a formula at each value of each of its inputs, and leaves the rest to finish.*)
fun for_all_inputs store bounds finish =
  let
    val (seen, encoded) = (Unsynchronized.ref Numbers_Table.empty, encode store Termtab.empty)
    fun binary f a b = encoded (Thm.apply (Thm.apply f a) b)
    fun go e = if top e >= 0 then finish e else remembered seen [id e] (fn () => split e (first_input e))
    and at x v e = supposing store x v e |> (fn (rest, th) => (ct rest, [th, go rest]))
    and split e x =
      if Thm.typ_of_cterm (ct x) = \<^typ>\<open>bool\<close> then
        let val ((G, yes), (H, no)) = apply2 (fn v => at x (fst (encoded v)) e) (\<^cterm>\<open>True\<close>, \<^cterm>\<open>False\<close>)
        in each_truth [ct x, ct e, G, H] (yes @ no) end
      else
        (case apply2 (Inttab.lookup bounds) (~ (id x), id x) of
          (SOME (_, lo, above), SOME (_, hi, below)) => discharged (from lo (hi, below) x e) above
        | _ => fails x)
    and from v (hi, below) x e =
      if the (value_of v) > the (value_of hi) then
        no_more_values [ct x, ct v, ct hi, ct e]
          [below, snd (binary \<^cterm>\<open>(<) :: int \<Rightarrow> _\<close> (ct hi) (ct v))]
      else
        let val ((G, ths), (w, next)) = (at x v e, binary \<^cterm>\<open>(+) :: int \<Rightarrow> _\<close> (ct v) \<^cterm>\<open>1::int\<close>)
        in next_value [ct x, ct v, ct w, ct e, G] (ths @ [next, from w (hi, below) x e]) end
  in go end


(* goals *)

val conj_intro = rule @{thm conjI} "P Q"
val imp_intro = rule @{thm impI} "P Q"

fun conjuncts th =
  (case Thm.term_of (formula th) of
    Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _ =>
      maps (fn part => conjuncts (th RS part)) @{thms conjunct1 conjunct2}
  | _ => [th])

fun conjunction [] = @{thm TrueI}
  | conjunction [th] = th
  | conjunction (th :: ths) =
      let val rest = conjunction ths in conj_intro [formula th, formula rest] [th, rest] end

fun is_accepts (Const (\<^const_name>\<open>accepts\<close>, _) $ _ $ _ $ _) = true
  | is_accepts _ = false

val occurs = exists_Const (fn (name, _) => name = \<^const_name>\<open>accepts\<close>)

(*inside is the premise that the state lies in the diagram. At the start there is none.*)
fun conclude (walk as (store, _, _), inside) facts premises goal =
  let
    val (equations, others) = fold (add_equation store) premises (Termtab.empty, [])
    (*The inputs get their levels in the order in which the goal reads them.*)
    val _ = encode store equations goal
    val read = map (`(as_bound store equations)) (rev others)
    val bounds = fold tightest (map_filter fst read @ map_filter (as_bound store equations) facts) Inttab.empty
    val premise = conjunction (map snd (filter (is_none o fst) read))
    val (e, eq) = encode store equations (Thm.apply (Thm.apply \<^cterm>\<open>implies\<close> (formula premise)) goal)
    fun finish e =
      (case (truth e, inside) of
        (SOME true, _) => @{thm TrueI}
      | (_, SOME (th, cells)) => discharged (within walk Root (1, \<^cterm>\<open>Num.One\<close>) cells e) th
      | _ => fails e)
  in discharged (rewritten (Thm.symmetric eq) (for_all_inputs store bounds finish e)) premise end

fun prove ctxt facts whole =
  let
    fun find_table (Const (\<^const_name>\<open>accepts\<close>, _) $ Const (name, _)) = SOME name
      | find_table (t $ u) = (case find_table t of NONE => find_table u | found => found)
      | find_table _ = NONE
    val definition = Proof_Context.get_thm ctxt (Thm.def_name (the (find_table (Thm.term_of whole))))
    fun walk cells =
      (store ctxt definition cells, Unsynchronized.ref Numbers_Table.empty, Layers.cache ())
    fun entering th =
      let
        val list = Thm.dest_arg (formula th)
        fun cell (Const (\<^const_name>\<open>of_bool\<close>, _) $ b) = b | cell x = x
        val new = walk (map cell (HOLogic.dest_list (Thm.term_of list)))
      in (new, SOME (th, fst (encode (#1 new) Termtab.empty list))) end
    val ranges = map_filter (fn fact => try (op RS) (fact, @{thm undenied})) facts
    fun show place premises goal =
      (case (find_first (fn th => formula th aconvc goal) premises, Thm.term_of goal) of
        (SOME th, _) => th
      | (_, Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _) =>
          conjunction (map (show place premises) [Thm.dest_arg1 goal, Thm.dest_arg goal])
      | (_, Const (\<^const_name>\<open>implies\<close>, _) $ _ $ _) =>
          let
            val assumed = Thm.apply \<^cterm>\<open>Trueprop\<close> (Thm.dest_arg1 goal)
            val new = conjuncts (Thm.assume assumed)
            val place' =
              (case find_first (is_accepts o Thm.term_of o formula) new of
                SOME th => entering th
              | NONE => place)
            val th = show place' (premises @ new) (Thm.dest_arg goal)
          in imp_intro [Thm.dest_arg1 goal, Thm.dest_arg goal] [Thm.implies_intr assumed th] end
      | _ => conclude place ranges (filter_out (is_accepts o Thm.term_of o formula) premises) goal)
  in show (walk [], NONE) [] whole end

end
