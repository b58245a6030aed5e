(* The nodes that lie so many levels below a node of a decision diagram, each layer with the theorem
   that a state which the node accepts passes through it. *)

signature LAYERS =
sig
  type layer = {nodes: (int * cterm) list, cells: Residuals.expr, rest: cterm, passed: thm}
  type cache
  val cache: unit -> cache
  val layer: Residuals.store * cache -> int * Residuals.expr -> int -> layer
  val through: Residuals.store -> layer -> cterm -> (int * cterm -> thm) -> thm
end

structure Layers: LAYERS =
struct

open Residuals

(*cells are those from the layer on, and rest says which values for them are accepted. passed is
  "accepts T start all_cells --> among T rest cells numbers".*)
type layer = {nodes: (int * cterm) list, cells: expr, rest: cterm, passed: thm}

type cache = layer Numbers_Table.table Unsynchronized.ref

fun cache () : cache = Unsynchronized.ref Numbers_Table.empty

val among_start = rule @{thm among_start} "T k xs"
val among_none = rule @{thm among_none} "T f xs F"
val among_next = rule @{thm among_next} "T f xs k ks F"
val chained = rule @{thm chained} "A B F"
val stands_node = rule @{thm stands_node} "T k a L R ks f x xs"
val part_whole = rule @{thm part_whole} "ks"
val part_tail = rule @{thm part_tail} "ks k ms"
val ends_any = rule @{thm ends_any} "ks k ms"
val ends_arc = rule @{thm ends_arc} "ks k ms v"
val ends_split = rule @{thm ends_split} "ks v a b"

val formula = Thm.dest_arg o Thm.cprop_of

val applied = curry Drule.list_comb

(*Proves "accepts T start all_cells --> F", given "stands T rest cells k --> F" for each node k.*)
fun through store ({nodes, cells, rest, passed}: layer) F at_node =
  let
    val (inside, among) = Thm.dest_binop (formula passed)
    val place = [table store, rest, ct cells]
    fun from [] _ = among_none (place @ [F]) []
      | from (node :: others) list =
          let val (number, tail) = Thm.dest_binop list
          in among_next (place @ [number, tail, F]) [at_node node, from others tail] end
  in chained [inside, among, F] [passed, from nodes (Thm.dest_arg among)] end

fun add_targets (_, Split (_, low, high)) = add_targets low #> add_targets high
  | add_targets (term, Any k) = Inttab.update (k, Thm.dest_arg term)
  | add_targets (term, Arc (_, k)) = Inttab.update (k, Thm.dest_arg term)

fun arcs_of store k = let val {parts, arcs, ...} = node store k in (nth parts 2, arcs) end

(*The list of the numbers, and a way to show that some arcs end in it.*)
fun listed nodes =
  let
    fun cons (_, number) tail = applied \<^cterm>\<open>Cons :: num \<Rightarrow> _\<close> [number, tail]
    val whole = fold_rev cons nodes \<^cterm>\<open>[] :: num list\<close>
    fun add_member (k, _) (members, (list, th)) =
      let val (number, tail) = Thm.dest_binop list in
        (Inttab.update (k, ([whole, number, tail], th)) members,
          (tail, part_tail [whole, number, tail] [th]))
      end
    val (members, _) = fold add_member nodes (Inttab.empty, (whole, part_whole [whole] []))
    fun member k = the (Inttab.lookup members k)
    fun ends (_, Any k) = member k |> (fn (terms, th) => ends_any terms [th])
      | ends (_, Arc (v, k)) = member k |> (fn (terms, th) => ends_arc (terms @ [ct v]) [th])
      | ends (_, Split (v, low, high)) =
          ends_split [whole, ct v, fst low, fst high] [ends low, ends high]
  in (whole, ends) end

fun next store (above as {nodes, cells, rest, ...}: layer) =
  (case kind cells of
    Apply (_, [x, xs]) =>
      let
        val targets = Inttab.dest (fold (add_targets o arcs_of store o fst) nodes Inttab.empty)
        val (numbers, ends) = listed targets
        val rest' = applied \<^cterm>\<open>behind\<close> [rest, ct x]
        fun at_node (k, _) =
          let val {parts, stored, ...} = node store k in
            stands_node (parts @ [numbers, rest, ct x, ct xs]) [stored, ends (arcs_of store k)]
          end
        val among = applied \<^cterm>\<open>among\<close> [table store, rest', ct xs, numbers]
      in {nodes = targets, cells = xs, rest = rest', passed = through store above among at_node} end
  | _ => raise CTERM ("a path is longer than the list", [ct cells]))

fun layer (store, cache) (k, cells) depth = remembered cache [k, depth] (fn () =>
  if depth > 0 then next store (layer (store, cache) (k, cells) (depth - 1))
  else
    let val {head, number, ...} = node store k in
      {nodes = [(k, number)], cells = cells, rest = ct head,
       passed = among_start [table store, number, ct cells] []}
    end)

end
