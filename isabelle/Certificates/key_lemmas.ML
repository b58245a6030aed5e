(* Proves an obligation once for the values that it reads, and instantiates that lemma for each key
   that has them. *)

signature KEY_LEMMAS =
sig
  type prover
  val prover: Proof.context -> Key_Formulas.view -> prover
  val store: prover -> Keys.store
  type obligation
  val obligation: prover -> thm -> obligation
  type lemma
  val find: prover -> obligation -> Keys.key -> lemma option
  val theorem: lemma -> thm
  val of_theorem: prover -> thm -> lemma
  val successors: prover -> lemma -> Keys.key -> Keys.key list
  val instance: prover -> lemma -> Keys.key -> (cterm * thm list) option -> thm
end

structure Key_Lemmas: KEY_LEMMAS =
struct

type prover =
 {ctxt: Proof.context, view: Key_Formulas.view, store: Keys.store,
  evaluator: cterm -> Keys.key -> thm * Keys.path list, truth: thm,
  conjoin: cterm list -> thm list -> thm}

fun prover ctxt view : prover =
 {ctxt = ctxt, view = view, store = Keys.store ctxt, evaluator = Evaluation.evaluator ctxt,
  truth = Computation.lean ctxt @{thm TrueI}, conjoin = Computation.rule ctxt @{thm conjI} "P Q"}

fun store (prover: prover) = #store prover

(*How a successor's key is made of the parts of the present one.*)
datatype recipe = Part of Keys.path | Fixed of Keys.key | Joined of recipe * recipe

type place = ((indexname * typ) * Keys.path) * Key_Formulas.use

fun variable (((((name, _), T), _), _): place) = (name, T)

(*The premise of thm, if it has one, is a conjunction of a claim about each successor.*)
type lemma = {thm: thm, unread: place list, recipes: recipe list}

(*known has NONE where the formula is false.*)
type obligation =
 {thm: thm, places: place list, unmasked: Keys.path list,
  evaluate: Keys.key -> thm * Keys.path list, known: lemma option Keys.tree Unsynchronized.ref}

fun obligation (prover: prover) rule : obligation =
  let
    val {thm, places} = Key_Formulas.formula (#view prover) rule
    val places = map (fn ((name, T), use) => ((((name, 0), T), Keys.path name), use)) places
  in
   {thm = thm, places = places, known = Unsynchronized.ref Keys.empty,
    evaluate = #evaluator prover (Thm.dest_arg (Thm.cprem_of thm 1)),
    unmasked = map (snd o fst) (filter (fn (_, use) => use = Key_Formulas.Unmasked) places)}
  end

fun binding key (((var, path), use): place) =
  let val ct = Keys.ct (Keys.part path key)
  in (var, if use = Key_Formulas.Subtree then ct else Thm.dest_arg ct) end

fun instantiate bindings = Thm.instantiate (TVars.empty, Vars.make bindings)

fun recipe store path_of t =
  (case t of
    Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b =>
      (case apply2 (recipe store path_of) (a, b) of
        (Fixed left, Fixed right) => Fixed (Keys.numbered store (Keys.draft store (left, right)))
      | parts => Joined parts)
  | Var (name, _) => Part (path_of name)
  | _ $ Var (name, _) => Part (path_of name)
  | _ => Fixed (Keys.leaf store t))

fun recipes store path_of claims =
  map (recipe store path_of o hd o snd o strip_comb) (HOLogic.conjuncts claims)

(*eq gives what is left of the formula, and has a hypothesis for each leaf that was read.*)
fun prove ({ctxt, store, truth, ...}: prover) ({thm, places, ...}: obligation) key (eq, paths) =
  let
    val (read, unread) = List.partition (member (op =) paths o snd o fst) places
    val names = Names.make_set (fst Key_Formulas.claimed :: map (fst o variable) places)
    fun hypothesis (place as ((_, path), _)) =
      Evaluation.supposed (Thm.cterm_of ctxt (Free (variable place))) (Keys.part path key)
    val bindings = map (binding key) read
    val th =
      Conv.fconv_rule (Conv.arg1_conv (Conv.arg_conv (K eq))) thm
      |> Drule.implies_intr_list (map hypothesis read)
      |> Thm.adjust_maxidx_thm ~1 |> Thm.generalize (Names.empty, names) 0 |> instantiate bindings
      |> fold (Thm.elim_implies o Thm.reflexive o snd) bindings |> Computation.lean ctxt
  in
    (case HOLogic.dest_Trueprop (fst (Logic.dest_implies (Thm.prop_of th))) of
      Const (\<^const_name>\<open>True\<close>, _) => {thm = Thm.implies_elim th truth, unread = unread, recipes = []}
    | claims => {thm = th, unread = unread, recipes = recipes store (Keys.path o fst) claims})
  end

fun theorem (lemma: lemma) = #thm lemma

(*The last argument of the conclusion is a key with variables for some of its parts.*)
fun of_theorem ({ctxt, store, ...}: prover) th : lemma =
  let
    val th = Computation.lean ctxt (Drule.zero_var_indexes th)
    fun places path (Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b) =
          places (false :: path) a @ places (true :: path) b
      | places path (Var var) = [((var, rev path), Key_Formulas.Subtree)]
      | places path (_ $ Var var) = [((var, rev path), Key_Formulas.Scalar)]
      | places _ _ = []
    val unread = places [] (List.last (snd (strip_comb (HOLogic.dest_Trueprop (Thm.concl_of th)))))
    val path_of = the o AList.lookup (op =) (map (fn (((name, _), path), _) => (name, path)) unread)
    val claims = HOLogic.dest_Trueprop (hd (Thm.prems_of th))
  in {thm = th, unread = unread, recipes = recipes store path_of claims} end

fun learn prover (obligation: obligation) key =
  let
    val (eq, paths) = #evaluate obligation key
    val result =
      if Computation.truth eq = SOME false then NONE
      else SOME (prove prover obligation key (eq, paths))
  in Unsynchronized.change (#known obligation) (Keys.enter key paths result); result end

(*NONE if the obligation is false at this key, or needs a cell that is blank.*)
fun find prover (obligation: obligation) key =
  if exists (fn path => Keys.is_blank (Keys.part path key)) (#unmasked obligation) then NONE
  else
    (case Keys.look_up key (! (#known obligation)) of
      SOME result => result
    | NONE => learn prover obligation key)

(*They are drafts.*)
fun successors (prover: prover) (lemma: lemma) key =
  let
    fun make (Part path) = Keys.part path key
      | make (Fixed part) = part
      | make (Joined parts) = Keys.draft (#store prover) (apply2 make parts)
  in map make (#recipes lemma) end

fun conjoined (prover: prover) (Const (\<^const_name>\<open>conj\<close>, _) $ a $ b) ths =
      let val ((first, second), rest) = ths |> conjoined prover a ||>> conjoined prover b
      in (#conjoin prover (map Values.formula [first, second]) [first, second], rest) end
  | conjoined _ _ ths = (hd ths, tl ths)

val claimed_var = apfst (rpair 0) Key_Formulas.claimed

(*If the lemma speaks of successors, it needs a predicate on keys, and that it holds of each.*)
fun instance prover ({thm, unread, recipes}: lemma) key claimed =
  let val bindings = map (binding key) unread in
    (case claimed of
      NONE => instantiate bindings thm
    | SOME (predicate, ths) =>
        let val th = instantiate ((claimed_var, predicate) :: bindings) thm in
          if null recipes then th
          else
            let val claims = HOLogic.dest_Trueprop (fst (Logic.dest_implies (Thm.prop_of thm)))
            in Thm.implies_elim th (fst (conjoined prover claims ths)) end
        end)
  end

end
