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
 {ctxt: Proof.context, view: Key_Formulas.view, store: Keys.store, conv: conv, truth: thm,
  conjoin: cterm list -> thm list -> thm}

fun prover ctxt view : prover =
 {ctxt = ctxt, view = view, store = Keys.store ctxt, conv = Computation.conv ctxt,
  truth = Computation.lean ctxt @{thm TrueI}, conjoin = Computation.rule ctxt @{thm conjI} "P Q"}

fun store (prover: prover) = #store prover

(*How a successor's key is made of the parts of the present one.*)
datatype recipe = Part of Keys.path | Fixed of Keys.key | Joined of recipe * recipe

type place = ((indexname * typ) * Keys.path) * Key_Formulas.use

(*The premise of thm, if it has one, is a conjunction of a claim about each successor.*)
type lemma = {thm: thm, unread: place list, recipes: recipe list}

(*The lemmas by the values that they have read, in the order of reading. NONE stands for false.*)
datatype known = Open | Done of lemma option | Reads of Keys.path * known Inttab.table

type obligation =
 {thm: thm, places: place list, paths: Keys.path Symtab.table, unmasked: Keys.path list,
  known: known Unsynchronized.ref}

fun name_of (((((name, _), _), _), _): place) = name

fun obligation (prover: prover) rule : obligation =
  let val {thm, places} = Key_Formulas.formula (#view prover) rule in
   {thm = thm, places = places, known = Unsynchronized.ref Open,
    paths = Symtab.make (map (fn place => (name_of place, snd (fst place))) places),
    unmasked = map (snd o fst) (filter (fn (_, use) => use = Key_Formulas.Unmasked) places)}
  end

fun binding key (((var, path), use): place) =
  let val ct = Keys.ct (Keys.part path key)
  in (var, if use = Key_Formulas.Subtree then ct else Thm.dest_arg ct) end

fun instantiate bindings = Thm.instantiate (TVars.empty, Vars.make bindings)

fun path_of ({paths, ...}: obligation) (name, _) = the (Symtab.lookup paths name)

fun recipe store path_of t =
  (case t of
    Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b =>
      (case apply2 (recipe store path_of) (a, b) of
        (Fixed left, Fixed right) => Fixed (Keys.pair store (left, right))
      | parts => Joined parts)
  | Var (name, _) => Part (path_of name)
  | _ $ Var (name, _) => Part (path_of name)
  | _ => Fixed (Keys.leaf store t))

fun recipes store path_of claims =
  map (recipe store path_of o hd o snd o strip_comb) (HOLogic.conjuncts claims)

fun prove ({store, conv, truth, ...}: prover) (obligation: obligation) key is_read : lemma =
  let
    val (read, unread) = List.partition (is_read o name_of) (#places obligation)
    val th = instantiate (map (binding key) read) (#thm obligation)
    (*Closed, it counts as one among the lemmas that each later inference has to merge.*)
    val th = Thm.close_derivation \<^here> (Conv.fconv_rule (Conv.arg1_conv (Conv.arg_conv conv)) th)
  in
    (case HOLogic.dest_Trueprop (hd (Thm.prems_of th)) of
      Const (\<^const_name>\<open>True\<close>, _) => {thm = Thm.implies_elim th truth, unread = unread, recipes = []}
    | claims => {thm = th, unread = unread, recipes = recipes store (path_of obligation) claims})
  end

fun theorem (lemma: lemma) = #thm lemma

(*The last argument of the conclusion is a key with variables for some of its parts.*)
fun of_theorem ({ctxt, store, ...}: prover) th : lemma =
  let
    val th = Thm.close_derivation \<^here> (Computation.lean ctxt (Drule.zero_var_indexes th))
    fun places path (Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b) =
          places (false :: path) a @ places (true :: path) b
      | places path (Var var) = [((var, rev path), Key_Formulas.Subtree)]
      | places path (_ $ Var var) = [((var, rev path), Key_Formulas.Scalar)]
      | places _ _ = []
    val unread = places [] (List.last (snd (strip_comb (HOLogic.dest_Trueprop (Thm.concl_of th)))))
    val path_of = the o AList.lookup (op =) (map (fn (((name, _), path), _) => (name, path)) unread)
    val claims = HOLogic.dest_Trueprop (hd (Thm.prems_of th))
  in {thm = th, unread = unread, recipes = recipes store path_of claims} end

fun look_up _ Open = NONE
  | look_up _ (Done result) = SOME result
  | look_up key (Reads (path, next)) =
      Option.mapPartial (look_up key) (Inttab.lookup next (Keys.id (Keys.part path key)))

fun enter _ result [] _ = Done result
  | enter key result (path :: paths) known =
      let val next = (case known of Reads (_, next) => next | _ => Inttab.empty) in
        Reads (path,
          Inttab.map_default (Keys.id (Keys.part path key), Open) (enter key result paths) next)
      end

fun learn prover (obligation: obligation) key =
  let
    val reads = Unsynchronized.ref []
    fun read name =
      (Unsynchronized.change reads (insert (op =) name);
       the (Keys.scalar (Keys.part (path_of obligation name) key)))
    val formula = HOLogic.dest_Trueprop (hd (Thm.prems_of (#thm obligation)))
    val result =
      if Computation.value read formula = 0 then NONE
      else SOME (prove prover obligation key (member (op =) (map fst (! reads))))
    val paths = map (path_of obligation) (rev (! reads))
  in Unsynchronized.change (#known obligation) (enter key result paths); result end

(*NONE if the obligation is false at this key, or needs a cell that is blank.*)
fun find prover (obligation: obligation) key =
  if exists (fn path => is_none (Keys.scalar (Keys.part path key))) (#unmasked obligation) then NONE
  else
    (case look_up key (! (#known obligation)) of
      SOME result => result
    | NONE => learn prover obligation key)

fun successors (prover: prover) (lemma: lemma) key =
  let
    fun make (Part path) = Keys.part path key
      | make (Fixed part) = part
      | make (Joined parts) = Keys.pair (#store prover) (apply2 make parts)
  in map make (#recipes lemma) end

fun conjoined (prover: prover) (Const (\<^const_name>\<open>conj\<close>, _) $ a $ b) ths =
      let val ((first, second), rest) = ths |> conjoined prover a ||>> conjoined prover b
      in (#conjoin prover (map Values.formula [first, second]) [first, second], rest) end
  | conjoined _ _ ths = (hd ths, tl ths)

(*If the lemma speaks of successors, it needs a predicate on keys, and that it holds of each.*)
fun instance prover ({thm, unread, recipes}: lemma) key claimed =
  let val bindings = map (binding key) unread in
    (case claimed of
      NONE => instantiate bindings thm
    | SOME (predicate, ths) =>
        let val th = instantiate ((Key_Formulas.claimed, predicate) :: bindings) thm in
          if null recipes then th
          else
            let val claims = HOLogic.dest_Trueprop (fst (Logic.dest_implies (Thm.prop_of thm)))
            in Thm.implies_elim th (fst (conjoined prover claims ths)) end
        end)
  end

end
