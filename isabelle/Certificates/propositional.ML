(* Proves a formula from facts by propositional reasoning alone. Whatever is not a connective is
   an atom. Only the inferences that the proof needs are sent to the kernel. *)

signature PROPOSITIONAL =
sig
  val on_parts: conv -> conv -> conv
  val prove: thm list -> cterm -> thm
end

structure Propositional: PROPOSITIONAL =
struct

fun connective (Const (name, T)) =
      member (op =) [\<^const_name>\<open>Not\<close>, \<^const_name>\<open>conj\<close>, \<^const_name>\<open>disj\<close>,
        \<^const_name>\<open>implies\<close>, \<^const_name>\<open>HOL.eq\<close>, \<^const_name>\<open>If\<close>] name
      andalso forall (fn U => U = HOLogic.boolT) (binder_types T)
  | connective _ = false

(*part on the arguments of a connective, atom on anything else*)
fun on_parts part atom ct =
  let
    fun arguments cu =
      if is_Const (Thm.term_of cu) then Conv.all_conv cu
      else Conv.combination_conv arguments part cu
  in if connective (head_of (Thm.term_of ct)) then arguments ct else atom ct end

fun is_binary name (Const (c, _) $ _ $ _) = c = name
  | is_binary _ _ = false
val is_conj = is_binary \<^const_name>\<open>conj\<close> o Thm.term_of
val is_disj = is_binary \<^const_name>\<open>disj\<close> o Thm.term_of
val is_imp = is_binary \<^const_name>\<open>implies\<close> o Thm.term_of

val prop = Thm.apply \<^cterm>\<open>Trueprop\<close>
val negate = Thm.apply \<^cterm>\<open>Not\<close>
val assume = Thm.assume o prop
val discharge = Thm.implies_intr o prop
val formula = Thm.dest_arg o Thm.cprop_of
fun infer rule cts ths = fold Thm.elim_implies ths (Thm.instantiate' [] (map SOME cts) rule)
fun operands ct = [Thm.dest_arg1 ct, Thm.dest_arg ct]
fun conjuncts th = map (fn rule => infer rule (operands (formula th)) [th]) @{thms conjunct1 conjunct2}

fun nnf ct =
  (if is_conj ct orelse is_disj ct then Conv.binop_conv nnf
   else Conv.rewrs_conv @{thms nnf_rules} then_conv nnf else_conv Conv.all_conv) ct


(* clauses: literals, and a proof of False from their negations *)

type clause = int list * thm lazy
type base =
  {numbers: int Termtab.table, terms: cterm Inttab.table, next: int,
   watchers: clause list Inttab.table, clauses: clause list}

fun watch (clause as (lits, _)) = fold (fn lit => Inttab.cons_list (~ lit, clause)) lits

fun falsify th =
  let val ct = formula th in
    (case Thm.term_of ct of
      Const (\<^const_name>\<open>False\<close>, _) => th
    | Const (\<^const_name>\<open>Not\<close>, _) $ _ =>
        infer @{thm clash} [Thm.dest_arg ct] [th, assume (Thm.dest_arg ct)]
    | _ =>
        if is_disj ct then
          infer @{thm both_cases} (operands ct)
            (th :: map (fn side => discharge side (falsify (assume side))) (operands ct))
        else infer @{thm clash} [ct] [assume (negate ct), th])
  end

fun disjuncts ct = if is_disj ct then maps disjuncts (operands ct) else [ct]
fun is_constant name ct = Thm.term_of ct aconv Const (name, HOLogic.boolT)

(*a conjunction inside a disjunction gets a number too, and clauses that it implies*)
fun literal ct (base as {numbers, terms, next, watchers, clauses}: base) =
  (case (Thm.term_of ct, Termtab.lookup numbers (Thm.term_of ct)) of
    (Const (\<^const_name>\<open>Not\<close>, _) $ _, _) => literal (Thm.dest_arg ct) base |>> ~
  | (_, SOME n) => (n, base)
  | (t, NONE) =>
      {numbers = Termtab.update (t, next) numbers, terms = Inttab.update (next, ct) terms,
       next = next + 1, watchers = watchers, clauses = clauses}
      |> is_conj ct ? add_clauses [~ next] ct (Lazy.lazy (fn () => assume ct))
      |> pair next)
and add_clauses guard ct th base =
  if is_conj ct then
    let val parts = Lazy.lazy (fn () => conjuncts (Lazy.force th)) in
      base
      |> add_clauses guard (Thm.dest_arg1 ct) (Lazy.lazy (fn () => hd (Lazy.force parts)))
      |> add_clauses guard (Thm.dest_arg ct) (Lazy.lazy (fn () => List.last (Lazy.force parts)))
    end
  else if exists (is_constant \<^const_name>\<open>True\<close>) (disjuncts ct) then base
  else
    let
      val (lits, {numbers, terms, next, watchers, clauses}) =
        fold_map literal (filter_out (is_constant \<^const_name>\<open>False\<close>) (disjuncts ct)) base
      val clause = (distinct (op =) (guard @ lits), Lazy.lazy (fn () => falsify (Lazy.force th)))
    in
      {numbers = numbers, terms = terms, next = next, watchers = watch clause watchers,
       clauses = clause :: clauses}
    end

fun add_fact th =
  let val th' = Conv.fconv_rule (Conv.arg_conv nnf) th
  in add_clauses [] (formula th') (Lazy.value th') end


(* refutation: unit propagation, and case splits that are undone when they were not needed *)

fun refute ({terms, next, watchers, clauses, ...}: base) first goal =
  let
    val watchers = Unsynchronized.ref watchers
    fun resolve lit (lits1, th1) (lits2, th2) =
      (union (op =) (remove (op =) lit lits1) (remove (op =) (~ lit) lits2),
       Lazy.lazy (fn () =>
        let
          val ct = the (Inttab.lookup terms (abs lit))
          val (no, yes) = apply2 Lazy.force (if lit > 0 then (th1, th2) else (th2, th1))
        in infer @{thm excluded} [ct] [discharge ct yes, discharge (negate ct) no] end))
    val supposed = Array.array (2 * next, false)
    fun holds lit = Array.sub (supposed, next + lit)
    fun is_open (lits, _) = not (exists holds lits)
    fun open_lits (clause as (lits, _)) =
      if is_open clause then SOME (filter_out (fn lit => holds (~ lit)) lits) else NONE
    fun shorter lits best = if null best orelse length lits < length best then lits else best
    fun shortest candidates = fold shorter (map_filter open_lits candidates) []
    fun suppose lit todo later touched =
      let
        val () = Array.update (supposed, next + lit, true)
        val conflict = search todo (Inttab.lookup_list (! watchers) lit :: later) touched
      in Array.update (supposed, next + lit, false); conflict end
    and search (clause :: todo) later touched =
          (case open_lits clause of
            NONE => search todo later touched
          | SOME [] => clause
          | SOME [lit] =>
              let val conflict = suppose lit todo later touched
              in if member (op =) (fst conflict) (~ lit) then resolve lit clause conflict else conflict end
          | SOME _ => search todo later (clause :: touched))
      | search [] (later as _ :: _) touched = search (flat (rev later)) [] touched
      | search [] [] touched =
          let
            val touched = filter is_open touched
            val lit =
              (case shortest (if null touched then clauses else rev touched) of
                lit :: _ => lit
              | [] => raise CTERM ("does not follow from the given facts", [goal]))
            val conflict = suppose lit [] [] touched
          in
            if member (op =) (fst conflict) (~ lit) then
              (Unsynchronized.change watchers (watch conflict); search [conflict] [] touched)
            else conflict
          end
  in Lazy.force (snd (search first [] [])) end


(* goals: a part that is among the assumptions word for word costs one lookup *)

fun remember th known =
  if is_conj (formula th) then fold remember (conjuncts th) known
  else Termtab.update (Thm.term_of (formula th), th) known

fun extend th (base: base, units) =
  let
    val {numbers, terms, next, watchers, clauses} = base
    val {numbers, terms, next, watchers, clauses = new} =
      add_fact th {numbers = numbers, terms = terms, next = next, watchers = watchers, clauses = []}
  in
    (new, ({numbers = numbers, terms = terms, next = next, watchers = watchers, clauses = new @ clauses},
      filter (fn (lits, _) => length lits <= 1) new @ units))
  end

fun show known context goal =
  (case Termtab.lookup known (Thm.term_of goal) of
    SOME th => th
  | NONE =>
      if is_conj goal then infer @{thm conjI} (operands goal) (map (show known context) (operands goal))
      else if is_imp goal then
        let
          val premise = assume (Thm.dest_arg1 goal)
          val th = show (remember premise known) (snd (extend premise context)) (Thm.dest_arg goal)
        in infer @{thm impI} (operands goal) [discharge (Thm.dest_arg1 goal) th] end
      else
        let val (new, (base, _)) = extend (assume (negate goal)) context
        in infer @{thm ccontr} [goal] [discharge (negate goal) (refute base (new @ snd context) goal)] end)

val empty: base =
  {numbers = Termtab.empty, terms = Inttab.empty, next = 1, watchers = Inttab.empty, clauses = []}

fun prove facts = show (remember @{thm TrueI} Termtab.empty) (fold (snd oo extend) facts (empty, []))

end
