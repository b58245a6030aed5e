(* Shows that keys are helped, one strongly connected component after another. *)

signature COMPONENTS =
sig
  val helped: Key_Graph.graph -> cterm -> int list -> int -> thm
end

structure Components: COMPONENTS =
struct

structure Graph = Key_Graph

(*Folds over the components that the roots reach, each after all that it leads to. This is Tarjan's
  method; a vertex whose component is done has the depth NONE.*)
fun fold_components next f roots result =
  let
    fun visit v (low, state as (depths, stack, height, result)) =
      (case Inttab.lookup depths v of
        SOME NONE => (low, state)
      | SOME (SOME depth) => (Int.min (low, depth), state)
      | NONE =>
          let
            val entered = (Inttab.update (v, SOME height) depths, v :: stack, height + 1, result)
            val (reached, state as (depths, stack, top, result)) =
              fold visit (next v) (height, entered)
          in
            if reached < height then (Int.min (low, reached), state)
            else
              let
                val (members, rest) = chop (top - height) stack
                val depths = fold (Inttab.update o rpair NONE) members depths
              in (low, (depths, rest, height, f members result)) end
          end)
  in #4 (snd (fold visit roots (0, (Inttab.empty, [], 0, result)))) end

(*demand is "helped F G R M Q X []". The result proves that it holds, for each of the roots.*)
fun helped graph demand =
  let
    val ctxt = Graph.context graph
    val parameters = ["F", "G", "R", "M", "Q", "X"] ~~ take 6 (Conversions.arguments demand)
    fun parameter name = the (AList.lookup (op =) parameters name)
    val (rule, moving_rule) = (Graph.rule graph parameters, Graph.moving_rule graph parameters)
    fun test name = Graph.test graph (Graph.specialised graph [("\<Phi>", parameter name)] @{thm holdsI})
    val (is_answered, is_settled) = (test "Q", test "X")
    val answered = rule @{thm helped_answered} "ts k"
    val (able, still) = (rule @{thm helped_able} "t ts k", rule @{thm helped_still} "t ts k")
    val (every_near, outside) = (rule @{thm every_near} "C N", rule @{thm near_outside} "C N k")
    val settled = moving_rule @{thm component_settled} "ts C"
    val minimal = moving_rule @{thm component_minimal} "ts C"
    val (weak, strong) =
      (moving_rule @{thm component_weak} "t ts C", moving_rule @{thm component_strong} "t ts C")
    val cons = Thm.cterm_of ctxt \<^term>\<open>(#) :: thread \<Rightarrow> _\<close>
    val (holds, short_demand) = Thm.dest_comb (Graph.holding graph demand)
    val threads = map_index I (Graph.threads graph)
    fun can_move thread i = not (null (Graph.steps graph thread i))
    fun unfair () = error "A fair cycle never meets the goal"

    (*ts are the threads that cannot move. given proves the keys at which the search stops.*)
    fun all_from ts given roots =
      let
        val predicate = Thm.apply holds (Thm.apply (Thm.dest_fun short_demand) ts)
        fun add members known =
          (case (members, given (hd members)) of
            ([i], SOME prove) => Inttab.update (i, prove ()) known
          | _ => component ts (predicate, the o Inttab.lookup known) members known)
        fun next i = if is_some (given i) then [] else Graph.successors graph i
      in the o Inttab.lookup (fold_components next add roots Inttab.empty) end

    and component ts (below as (predicate, proof)) members =
      let
        val set = Graph.set graph members
        val C = Graph.set_ct set
        fun every prove = Graph.gather graph prove set
        val near = every_near [C, predicate] []
        val inside = Graph.scatter graph near set Inttab.empty
        fun is_near i =
          (case Inttab.lookup inside i of
            SOME th => th
          | NONE => outside [C, predicate, Graph.ct graph i] [proof i])
        val closed = every (Graph.leads_into graph (Thm.dest_arg1 (Values.formula near), is_near))
        fun leaves (thread, _) =
          forall (not o exists (Inttab.defined inside) o Graph.steps graph thread) members
        fun is_able quantifier (thread, _) = quantifier (can_move thread) members
        fun helpful quantifier =
          (case find_first (is_able quantifier andf leaves) threads of
            SOME (thread, t) => (thread, t, every (Graph.moves graph below thread))
          | NONE => unfair ())
        fun lively i = (case Graph.lively graph i of SOME th => th | NONE => unfair ())
        fun without (thread, t) i =
          let val parts = [t, ts, Graph.ct graph i] in
            if not (Inttab.defined inside i) then SOME (fn () => still parts [proof i])
            else if can_move thread i then SOME (fn () => able parts [Graph.able graph thread i])
            else NONE
          end
        val th =
          if forall (is_some o is_settled) members then
            settled [ts, C] [closed, every (fn i => the (is_settled i) ())]
          else
            (case Thm.term_of (parameter "F") of
              _ $ Const (\<^const_name>\<open>Weak\<close>, _) =>
                let val (thread, t, left) = helpful forall
                in weak [t, ts, C] [closed, left, every (Graph.able graph thread)] end
            | _ $ Const (\<^const_name>\<open>Strong\<close>, _) =>
                let
                  val (thread, t, left) = helpful exists
                  val rest = all_from (Thm.mk_binop cons t ts) (without (thread, t)) members
                in strong [t, ts, C] [closed, left, every rest] end
            | _ =>
                if forall leaves threads
                then minimal [ts, C] [closed, every (Graph.all_move graph below), every lively]
                else unfair ())
      in Graph.scatter graph th set end

    val nobody = Thm.dest_arg demand
    fun at_goal i =
      is_answered i
      |> Option.map (fn prove => fn () => answered [nobody, Graph.ct graph i] [prove ()])
  in all_from nobody at_goal end

end
