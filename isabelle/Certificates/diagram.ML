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

open Residuals Values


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

fun fails e = raise CTERM ("does not hold within the diagram", [ct e])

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
  Drule.list_comb (\<^cterm>\<open>accepts\<close>, [table store, number, ct cells])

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


(* goals *)

val conj_intro = rule @{thm conjI} "P Q"
val imp_intro = rule @{thm impI} "P Q"
val jointly_intro = rule @{thm jointlyI} "P"

fun conjuncts th =
  (case Thm.term_of (formula th) of
    Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _ =>
      maps (fn part => conjuncts (th RS part)) @{thms conjunct1 conjunct2}
  | Const (\<^const_name>\<open>jointly\<close>, _) $ _ => conjuncts (th RS @{thm jointlyD})
  | _ => [th])

fun conjunction [] = @{thm TrueI}
  | conjunction [th] = th
  | conjunction (th :: ths) =
      let val rest = conjunction ths in conj_intro [formula th, formula rest] [th, rest] end

fun is_accepts (Const (\<^const_name>\<open>accepts\<close>, _) $ _ $ _ $ _) = true
  | is_accepts _ = false

val occurs = exists_Const (fn (name, _) => name = \<^const_name>\<open>accepts\<close>)

(*What the premises say. inside is the one that the state lies in the diagram, with its cells; at
  the start there is none. decide knows the bounds on cells that came with it.*)
type knowledge =
 {walk: store * thm Numbers_Table.table Unsynchronized.ref * Layers.cache,
  inside: (thm * expr) option, decide: expr -> expr * thm,
  equations: thm Termtab.table, others: thm list}

fun learn premises ({walk, inside, decide, equations, others}: knowledge) : knowledge =
  let val (equations, others) = fold (add_equation (#1 walk)) premises (equations, others)
  in {walk = walk, inside = inside, decide = decide, equations = equations, others = others} end

fun conclude ({walk as (store, _, _), inside, decide, equations, others}: knowledge) facts goal =
  let
    (*The inputs get their levels in the order in which the goal reads them.*)
    val _ = encode store equations goal
    val (given, rest) = bounds store equations is_input (rev others) no_bounds
    val (known, _) = bounds store equations is_input facts given
    val premise = conjunction rest
    val whole = Thm.apply (Thm.apply \<^cterm>\<open>implies\<close> (formula premise)) goal
    val (e, eq) = encode store equations whole |> (fn (e, eq) => after eq (decide e))
    fun finish e =
      (case (truth e, inside) of
        (SOME true, _) => @{thm TrueI}
      | (_, SOME (th, cells)) => discharged (within walk Root (1, \<^cterm>\<open>Num.One\<close>) cells e) th
      | _ => fails e)
  in discharged (rewritten (Thm.symmetric eq) (for_all_inputs store known finish e)) premise end

fun prove ctxt facts whole =
  let
    fun find_table (Const (\<^const_name>\<open>accepts\<close>, _) $ Const (name, _)) = SOME name
      | find_table (t $ u) = (case find_table t of NONE => find_table u | found => found)
      | find_table _ = NONE
    val definition = Proof_Context.get_thm ctxt (Thm.def_name (the (find_table (Thm.term_of whole))))
    fun walk cells =
      (store ctxt definition cells, Unsynchronized.ref Numbers_Table.empty, Layers.cache ())
    val nothing: knowledge =
      {walk = walk [], inside = NONE, decide = same, equations = Termtab.empty, others = []}
    fun entering th premises =
      let
        val list = Thm.dest_arg (formula th)
        fun cell (Const (\<^const_name>\<open>of_bool\<close>, _) $ b) = b | cell x = x
        val new as (store, _, _) = walk (map cell (HOLogic.dest_list (Thm.term_of list)))
        val inside = SOME (th, fst (encode store Termtab.empty list))
        val (of_cells, rest) = bounds store Termtab.empty is_cell premises no_bounds
      in
        {walk = new, inside = inside, decide = decider store of_cells, equations = Termtab.empty,
         others = []} |> learn rest
      end
    val ranges = map_filter (fn fact => try (op RS) (fact, @{thm undenied})) facts
    fun show known premises goal =
      (case (find_first (fn th => formula th aconvc goal) premises, Thm.term_of goal) of
        (SOME th, _) => th
      | (_, Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _) =>
          conjunction (map (show known premises) [Thm.dest_arg1 goal, Thm.dest_arg goal])
      | (_, Const (\<^const_name>\<open>implies\<close>, _) $ _ $ _) =>
          let
            val assumed = Thm.apply \<^cterm>\<open>Trueprop\<close> (Thm.dest_arg1 goal)
            val new = conjuncts (Thm.assume assumed)
            val known' =
              (case List.partition (is_accepts o Thm.term_of o formula) new of
                (th :: _, rest) => entering th (premises @ rest)
              | _ => learn new known)
            val th = show known' (premises @ new) (Thm.dest_arg goal)
          in imp_intro [Thm.dest_arg1 goal, Thm.dest_arg goal] [Thm.implies_intr assumed th] end
      | (_, Const (\<^const_name>\<open>jointly\<close>, _) $ _) =>
          jointly_intro [Thm.dest_arg goal] [conclude known ranges (Thm.dest_arg goal)]
      | _ => conclude known ranges goal)
  in show nothing [] whole end

end
