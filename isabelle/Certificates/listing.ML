(* The method "listing". Its arguments are the view's definition and four facts: movers,
   has_threads, starts_within and disturbs_within. The first goal is at_edges, and each other one is
   at_states or from_start. All share one exploration. *)

signature LISTING =
sig
  val method: (Proof.context -> Proof.method) context_parser
end

structure Listing: LISTING =
struct

structure Graph = Key_Graph

val arguments = Conversions.arguments

fun make_view ctxt definition =
  let
    fun declared name = Named_Theorems.get ctxt name
    val V = Thm.cterm_of ctxt (head_of (Thm.term_of (Thm.dest_arg1 (Values.formula definition))))
    val seen =
      infer_instantiate ctxt [(("V", 0), V)] @{thm seen_def} |> Local_Defs.unfold0 ctxt [definition]
    val evaluation = remove Thm.eq_thm_prop @{thm wp.simps} (declared \<^named_theorems>\<open>evaluation\<close>)
    val normal =
      Replay.normaliser ctxt
        (seen :: @{thm steady_def} :: declared \<^named_theorems>\<open>replay_defs\<close>)
        (@{thms listing_rules} @ evaluation @ declared \<^named_theorems>\<open>replay_rules\<close>)
  in (V, Key_Formulas.view ctxt definition (normal then_conv Paths.conv ctxt normal)) end

fun test graph more rule = Graph.test graph (Graph.specialised graph more rule)

fun required _ _ (SOME prove) = prove ()
  | required graph i NONE =
      error ("A clause fails at the key\n" ^
        Syntax.string_of_term (Graph.context graph) (Thm.term_of (Graph.ct graph i)))

(*Proves "holds V demand k" for the key with each number.*)
fun prover graph demand =
  (case (head_of (Thm.term_of demand), arguments demand) of
    (Const (\<^const_name>\<open>unstuck\<close>, _), [_, exit]) =>
      let
        val has_ended = test graph [("exit", exit)] @{thm unstuck_ended}
        val goes_on = Graph.rule graph [("exit", exit)] @{thm unstuck_lively} "k"
      in
        fn i =>
          (case Graph.lively graph i of
            SOME th => goes_on [Graph.ct graph i] [th]
          | NONE => required graph i (has_ended i))
      end
  | (Const (\<^const_name>\<open>whenever\<close>, _), [trigger, owed]) =>
      let
        val parts = [("B", trigger), ("\<Phi>", owed)]
        val is_quiet = test graph parts @{thm whenever_not}
        val helped =
          Components.helped graph owed (filter (is_none o is_quiet) (0 upto Graph.size graph - 1))
        val served = Graph.rule graph parts @{thm whenever_so} "k"
      in
        fn i =>
          (case is_quiet i of SOME prove => prove () | NONE => served [Graph.ct graph i] [helped i])
      end
  | _ =>
      let val holds = test graph [("\<Phi>", demand)] @{thm holdsI}
      in fn i => required graph i (holds i) end)

fun prove_all ctxt ((((definition, movers), threads), starts), disturbs) goals =
  let
    val (V, view) = make_view ctxt definition
    val fixed = ("V", V) :: (["G", "Es", "R", "P", "M", "K"] ~~ arguments (hd goals))
    val graph =
      Graph.explore ctxt view fixed
        {movers = movers, threads = threads, starts = starts, disturbs = disturbs}
    val all = Graph.set graph (0 upto Graph.size graph - 1)
    fun about_all more rule = Graph.rule graph more rule "C" [Graph.set_ct all]

    val listed = about_all [] @{thm every_inside} []
    val inside =
      (Thm.dest_arg1 (Values.formula listed),
       the o Inttab.lookup (Graph.scatter graph listed all Inttab.empty))
    val closed = Graph.gather graph (Graph.leads_into graph inside) all
    val sound = Thm.dest_arg1 (Values.formula (Graph.specialised graph [] @{thm sound_demand}))
    val covered =
      about_all [] (movers RS @{thm keys_cover})
        [Graph.at_start graph inside, closed, Graph.gather graph (prover graph sound) all]

    fun prove goal =
      let val demand = Thm.dest_arg goal in
        (case head_of (Thm.term_of goal) of
          Const (\<^const_name>\<open>from_start\<close>, _) =>
            let
              val helped = Components.helped graph demand (Graph.starts graph)
              val claim = (Graph.holding graph demand, helped)
            in
              Graph.specialised graph [("\<Phi>", demand)] @{thm from_startI}
              |> Thm.elim_implies (Graph.at_start graph claim)
            end
        | _ =>
            about_all [("\<Phi>", demand)] @{thm at_statesI}
              [covered, Graph.gather graph (prover graph demand) all])
      end
    val results = about_all [] @{thm at_edgesI} [covered, closed] :: map prove (tl goals)
  in map (Graph.expanded graph) results end

fun listing_tac ctxt facts state =
  let val goals = map (Thm.cterm_of ctxt o HOLogic.dest_Trueprop) (Thm.prems_of state)
  in Seq.single (fold Thm.elim_implies (prove_all ctxt facts goals) state) end

val method =
  Attrib.thm -- Attrib.thm -- Attrib.thm -- Attrib.thm -- Attrib.thm
  >> (fn facts => fn ctxt => SIMPLE_METHOD (COND Thm.no_prems no_tac (listing_tac ctxt facts)))

end
