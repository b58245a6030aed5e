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

(*Each element of a list, with the theorem that it is one.*)
fun with_membership ctxt list =
  let
    fun proved element =
      let
        val T = fastype_of element
        val set = Const (\<^const_name>\<open>set\<close>, HOLogic.listT T --> HOLogic.mk_setT T) $ Thm.term_of list
        val goal = HOLogic.mk_Trueprop (HOLogic.mk_mem (element, set))
      in
        (Thm.cterm_of ctxt element,
         Goal.prove_internal ctxt [] (Thm.cterm_of ctxt goal)
           (fn _ => REPEAT_DETERM (match_tac ctxt @{thms list.set_intros} 1)))
      end
  in map proved (HOLogic.dest_list (Thm.term_of list)) end

(*demand is "helped F G R M Q Xs []". The result proves that it holds, for each of the roots.*)
fun helped graph demand =
  let
    val ctxt = Graph.context graph
    val parameters = ["F", "G", "R", "M", "Q", "Xs"] ~~ take 6 (Conversions.arguments demand)
    fun parameter name = the (AList.lookup (op =) parameters name)
    val (rule, moving_rule) = (Graph.rule graph parameters, Graph.moving_rule graph parameters)
    fun test set = Graph.test graph (Graph.specialised graph [("\<Phi>", set)] @{thm holdsI})
    val is_answered = test (parameter "Q")
    val answered = rule @{thm helped_answered} "ts k"
    val (able, still) = (rule @{thm helped_able} "t ts k", rule @{thm helped_still} "t ts k")
    val (every_near, outside) = (rule @{thm every_near} "C N", rule @{thm near_outside} "C N k")
    fun refuge (set, member) =
      let val rule = Graph.moving_rule graph (("X", set) :: parameters) @{thm component_settled} "ts C"
      in (test set, fn parts => fn facts => rule parts (member :: facts)) end
    val refuges = map refuge (with_membership ctxt (parameter "Xs"))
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
        fun is_refuge (is_in, _) = forall (is_some o is_in) members
        val th =
          (case (find_first is_refuge refuges, Thm.term_of (parameter "F")) of
            (SOME (is_in, settled), _) => settled [ts, C] [closed, every (fn i => the (is_in i) ())]
          | (_, _ $ Const (\<^const_name>\<open>Weak\<close>, _)) =>
              let val (thread, t, left) = helpful forall
              in weak [t, ts, C] [closed, left, every (Graph.able graph thread)] end
          | (_, _ $ Const (\<^const_name>\<open>Strong\<close>, _)) =>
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
