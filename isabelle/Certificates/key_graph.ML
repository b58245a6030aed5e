(* The reachable keys, numbered from 0, with the theorems about the steps from each. *)

signature KEY_GRAPH =
sig
  type graph
  val explore: Proof.context -> Key_Formulas.view -> (string * cterm) list ->
    {movers: thm, threads: thm, starts: thm, disturbs: thm} -> graph
  val context: graph -> Proof.context
  val size: graph -> int
  val ct: graph -> int -> cterm
  val threads: graph -> cterm list
  val starts: graph -> int list
  val steps: graph -> int -> int -> int list
  val successors: graph -> int -> int list
  val specialised: graph -> (string * cterm) list -> thm -> thm
  val rule: graph -> (string * cterm) list -> thm -> string -> cterm list -> thm list -> thm
  val moving_rule: graph -> (string * cterm) list -> thm -> string -> cterm list -> thm list -> thm
  val expanded: graph -> thm -> thm
  val holding: graph -> cterm -> cterm
  val test: graph -> thm -> int -> (unit -> thm) option
  type claim = cterm * (int -> thm)
  val at_start: graph -> claim -> thm
  val moves: graph -> claim -> int -> int -> thm
  val all_move: graph -> claim -> int -> thm
  val leads_into: graph -> claim -> int -> thm
  val able: graph -> int -> int -> thm
  val lively: graph -> int -> thm option
  type set
  val set: graph -> int list -> set
  val set_ct: set -> cterm
  val gather: graph -> (int -> thm) -> set -> thm
  val scatter: graph -> thm -> set -> thm Inttab.table -> thm Inttab.table
end

structure Key_Graph: KEY_GRAPH =
struct

type rule = cterm list -> thm list -> thm
type lemma = Key_Lemmas.lemma

(*Where a step leads: through runs of quiet steps, to a listed key.*)
type arrival = {runs: lemma list, at: int}

(*next has the successors by each thread, and disturbed those by the environment.*)
type state = {key: Keys.key, next: arrival list vector, disturbed: int list}

type graph =
 {ctxt: Proof.context, prover: Key_Lemmas.prover, shorthands: Shorthands.table,
  fixed: (string * cterm) list, threads: cterm list, movers: thm,
  states: state vector, start: lemma * Keys.key * arrival list,
  moving: int -> Keys.key -> lemma, disturbing: Keys.key -> lemma,
  able: int -> Keys.key -> lemma, lively: int -> Keys.key -> lemma,
  soon: {head: cterm, now: rule, joined: rule},
  all_move: rule, leads_into: rule, sets: {single: cterm, empty: cterm, union: cterm},
  gathering: rule * rule, scattering: rule * rule * rule}

fun context (graph: graph) = #ctxt graph
fun size (graph: graph) = Vector.length (#states graph)
fun state (graph: graph) i = Vector.sub (#states graph, i)
fun key graph i = #key (state graph i)
fun ct graph = Keys.ct o key graph
fun threads (graph: graph) = #threads graph
fun starts (graph: graph) = map #at (#3 (#start graph))
fun arrivals graph thread i = Vector.sub (#next (state graph i), thread)
fun steps graph thread = map #at o arrivals graph thread
fun successors graph i =
  let val {next, disturbed, ...} = state graph i
  in Vector.foldr (fn (arrivals, rest) => map #at arrivals @ rest) disturbed next end


(* rules, with the graph, the view and the like put in by the names of their variables *)

fun specialise ctxt shorthands fixed th =
  let
    fun binding (var as (name, _), _) = Option.map (pair var) (AList.lookup (op =) fixed name)
    val th = Thm.transfer' ctxt th
  in
    infer_instantiate ctxt (map_filter binding (Term.add_vars (Thm.prop_of th) [])) th
    |> Conv.fconv_rule (Shorthands.conv shorthands) |> Computation.lean ctxt
  end

fun specialised (graph: graph) more =
  specialise (#ctxt graph) (#shorthands graph) (more @ #fixed graph)
fun rule graph more = Residuals.rule o specialised graph more
(*For a rule whose first premise is movers.*)
fun moving_rule (graph: graph) more th = rule graph more (#movers graph RS th)
fun expanded (graph: graph) = Shorthands.expanded (#shorthands graph)

(*The predicate on keys that says that a demand holds.*)
fun holding (graph: graph) demand =
  let
    val view = the (AList.lookup (op =) (#fixed graph) "V")
    val T = map Thm.typ_of_cterm [view, demand] ---> \<^typ>\<open>key \<Rightarrow> bool\<close>
    val holds = Thm.cterm_of (#ctxt graph) (Const (\<^const_name>\<open>holds\<close>, T))
  in Thm.rhs_of (Shorthands.conv (#shorthands graph) (Thm.mk_binop holds view demand)) end

(*With one premise for each thread.*)
fun all_move_rule count th =
  fold (fn i => fn th => @{thm each_thread(2)} RSN (i, th)) (1 upto count) th
  |> (fn th => @{thm each_thread(1)} RSN (count + 1, th))


(* the exploration *)

fun fails ctxt what key =
  error (what ^ " at the key\n" ^ Syntax.string_of_term ctxt (Thm.term_of (Keys.ct key)))

fun reachable store start next =
  let
    val (numbers, count, waiting) =
      (Unsynchronized.ref Inttab.empty, Unsynchronized.ref 0, Unsynchronized.ref Queue.empty)
    fun enter key =
      (case Inttab.lookup (! numbers) (Keys.id key) of
        SOME i => i
      | NONE =>
         (Unsynchronized.change numbers (Inttab.update (Keys.id key, ! count));
          Unsynchronized.change waiting (Queue.enqueue key);
          Unsynchronized.inc count - 1))
    val number = enter o Keys.numbered store
    val starts = start number
    fun expand states =
      if Queue.is_empty (! waiting) then Vector.fromList (rev states)
      else expand (next number (Unsynchronized.change_result waiting Queue.dequeue) :: states)
  in (starts, expand []) end

fun explore ctxt view fixed facts : graph =
  let
    val (prover, shorthands) = (Key_Lemmas.prover ctxt view, Shorthands.table ctxt)
    fun obligation more = Key_Lemmas.obligation prover o specialise ctxt shorthands (more @ fixed)
    fun rule th = Residuals.rule (specialise ctxt shorthands fixed th)
    val threads =
      Thm.term_of (Thm.dest_arg (Values.formula (#threads facts)))
      |> HOLogic.dest_list |> map (Thm.cterm_of ctxt)
    fun counter t = Key_Formulas.path_of view (Free ("pc", \<^typ>\<open>counters\<close>) $ Thm.term_of t)
    val counters = Vector.fromList (map counter threads)

    fun location thread key = Keys.part (Vector.sub (counters, thread)) key
    fun placed thread l = [("t", nth threads thread), ("l", Thm.dest_arg (Keys.ct l))]

    (*The lemma of the first rule that applies. Only locations that are reached get a formula.*)
    fun at_location rules =
      let val known = Unsynchronized.ref Numbers_Table.empty in
        fn thread => fn key =>
          let
            val l = location thread key
            fun made rule () = obligation (placed thread l) rule
            fun attempt (i, rule) =
              Key_Lemmas.find prover
                (Residuals.remembered known [Keys.id l, thread, i] (made rule)) key
          in get_first attempt rules end
      end
    fun required what rules =
      let val find = at_location (map_index I rules) in
        fn thread => fn key =>
          (case find thread key of SOME lemma => lemma | NONE => fails ctxt what key)
      end
    val moving = required "A step fails its check" @{thms moves_from moves_blocked moves_idle}

    val quiet_locations = Unsynchronized.ref Numbers_Table.empty
    fun is_quiet thread key =
      let
        val l = location thread key
        fun evaluated () =
          specialise ctxt shorthands (placed thread l @ fixed) @{thm quiet_def}
          |> Values.formula |> Thm.dest_arg1 |> Key_Formulas.normal view
          |> Thm.rhs_of |> Thm.term_of |> Computation.value
      in Residuals.remembered quiet_locations [Keys.id l, thread] evaluated = 1 end
    val joining = specialise ctxt shorthands fixed @{thm soon_soon}
    val settle =
      Quiet_Runs.settler prover
       {threads = length threads, is_quiet = is_quiet, joining = joining,
        step = at_location [(0, #movers facts RS @{thm soon_quiet})]}
    fun sole what rule =
      let val made = obligation [] rule in
        fn key =>
          (case Key_Lemmas.find prover made key of
            SOME lemma => lemma
          | NONE => fails ctxt what key)
      end
    val disturbing = sole "The environment reads a blank cell" (#disturbs facts RS @{thm disturbsI})

    val nowhere = Keys.leaf (Key_Lemmas.store prover) \<^term>\<open>Key_Blank\<close>
    val start = sole "There is no start" (#starts facts RS @{thm startsI}) nowhere
    fun arrivals number lemma key =
      map (settle #> (fn (runs, last) => {runs = runs, at = number last}))
        (Key_Lemmas.successors prover lemma key)
    fun expand number key : state =
     {key = key, disturbed = map number (Key_Lemmas.successors prover (disturbing key) key),
      next = Vector.tabulate (length threads, fn thread => arrivals number (moving thread key) key)}
    val (starts, states) =
      reachable (Key_Lemmas.store prover) (fn number => arrivals number start nowhere) expand
    val certified = Thm.cterm_of ctxt
    val all_move = all_move_rule (length threads) (#threads facts RS @{thm all_moveI})
  in
   {ctxt = ctxt, prover = prover, shorthands = shorthands, fixed = fixed, threads = threads,
    movers = #movers facts, states = states,
    start = (start, nowhere, starts), moving = moving, disturbing = disturbing,
    able = required "A thread may be unable to move" @{thms ableI},
    lively = required "A thread may be unable to move" @{thms livelyI},
    soon =
     {head = Thm.dest_fun2 (Thm.dest_arg (Thm.dest_arg (Thm.cprop_of joining))),
      now = rule @{thm soon_now} "N k", joined = Residuals.rule joining "N k"},
    all_move = rule all_move "N k", leads_into = rule (all_move RS @{thm leads_intoI}) "N k",
    sets =
     {single = certified \<^term>\<open>insert :: key \<Rightarrow> _\<close>, empty = certified \<^term>\<open>{} :: key set\<close>,
      union = certified \<^term>\<open>(\<union>) :: key set \<Rightarrow> _\<close>},
    gathering = (rule @{thm every_single} "N k", rule @{thm every_union} "N C D"),
    scattering =
      (rule @{thm every_only} "N k", rule @{thm every_left} "N C D",
       rule @{thm every_right} "N C D")}
  end


(* theorems about one key *)

(*For a rule with an obligation: whether that is true at the key, and then the rule's conclusion.*)
fun test (graph as {prover, ...}: graph) rule =
  let val obligation = Key_Lemmas.obligation prover rule in
    fn i =>
      Key_Lemmas.find prover obligation (key graph i)
      |> Option.map (fn lemma => fn () => Key_Lemmas.instance prover lemma (key graph i) NONE)
  end

(*A predicate on keys, and its proof for each successor.*)
type claim = cterm * (int -> thm)

fun instance (graph: graph) lemma key predicate ths =
  Key_Lemmas.instance (#prover graph) lemma key (SOME (predicate, ths))

fun soon (graph: graph) = Thm.apply (#head (#soon graph))

(*"soon N k" for the key that a step leads to.*)
fun arrived (graph: graph) ((predicate, proof): claim) key {runs, at} =
  let
    fun back _ [] = #now (#soon graph) [predicate, ct graph at] [proof at]
      | back key [lemma] = instance graph lemma key predicate [proof at]
      | back key (lemma :: rest) =
          let val next = the_single (Key_Lemmas.successors (#prover graph) lemma key) in
            #joined (#soon graph) [predicate, Keys.ct key]
              [instance graph lemma key (soon graph predicate) [back next rest]]
          end
  in back key runs end

(*The steps of a lemma lead to keys of which the claim holds soon.*)
fun into (graph: graph) (claim: claim) (lemma, key, next) =
  instance graph lemma key (soon graph (fst claim))
    (map2 (arrived graph claim) (Key_Lemmas.successors (#prover graph) lemma key) next)

fun at_start (graph: graph) claim = into graph claim (#start graph)

fun moves (graph: graph) claim thread i =
  into graph claim (#moving graph thread (key graph i), key graph i, arrivals graph thread i)

fun each_moves graph claim i =
  map_index (fn (thread, _) => moves graph claim thread i) (threads graph)

fun all_move (graph: graph) claim i =
  #all_move graph [soon graph (fst claim), ct graph i] (each_moves graph claim i)

fun leads_into (graph: graph) (claim as (predicate, proof)) i =
  let val {key, disturbed, ...} = state graph i in
    #leads_into graph [predicate, Keys.ct key]
      (each_moves graph claim i @
        [instance graph (#disturbing graph key) key predicate (map proof disturbed)])
  end

fun about_thread (graph: graph) lemmas thread i =
  Key_Lemmas.instance (#prover graph) (lemmas thread (key graph i)) (key graph i) NONE

fun able (graph: graph) = about_thread graph (#able graph)

fun lively (graph: graph) i =
  Vector.findi (not o null o snd) (#next (state graph i))
  |> Option.map (fn (thread, _) => about_thread graph (#lively graph) thread i)


(* sets of keys *)

(*The term of a set may be huge, but no inference looks into it.*)
datatype set = Single of cterm * int | Union of cterm * int * set * set

fun set_ct (Single (ct, _)) = ct
  | set_ct (Union (ct, _, _, _)) = ct

fun count (Single _) = 1
  | count (Union (_, count, _, _)) = count

val least_shared = 2000

fun set (graph as {sets = {single, empty, union}, ...}: graph) =
  map (fn i => Single (Thm.mk_binop single (ct graph i) empty, i))
  #> Balanced_Tree.make (fn (a, b) =>
    Union (Thm.mk_binop union (set_ct a) (set_ct b), count a + count b, a, b))

(*"every N C", from "N k" for each key. The halves of a large set are proved side by side. That is
  safe, as by then all keys are made, and a lemma that one half fails to remember is proved again.*)
fun gather (graph as {gathering = (single, union), ...}: graph) prove =
  let
    fun go (Single (_, i)) =
          let val th = prove i in single [Thm.dest_fun (Values.formula th), ct graph i] [th] end
      | go (Union (_, count, a, b)) =
          let val ths = (if count > least_shared then Par_List.map else map) go [a, b]
          in union [Thm.dest_arg1 (Values.formula (hd ths)), set_ct a, set_ct b] ths end
  in go end

(*The converse.*)
fun scatter (graph as {scattering = (only, left, right), ...}: graph) th =
  let
    val predicate = Thm.dest_arg1 (Values.formula th)
    fun go th (Single (_, i)) = Inttab.update (i, only [predicate, ct graph i] [th])
      | go th (Union (_, _, a, b)) =
          let val parts = [predicate, set_ct a, set_ct b]
          in fn known => known |> go (left parts [th]) a |> go (right parts [th]) b end
  in go th end

end
