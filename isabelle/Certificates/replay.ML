(* The proof methods that certificates use. None of them looks for an idea: the certificate states
   every arithmetic fact that an obligation needs, and what remains is propositional. *)

signature REPLAY =
sig
  val normaliser: Proof.context -> thm list -> thm list -> conv
  val replay_tac: Proof.context -> thm list -> thm list -> thm list -> tactic
  val resolve_ifs_tac: Proof.context -> int -> tactic
  val by_equation_tac: Proof.context -> int -> tactic
  val sums_tac: Proof.context -> string -> tactic
  val each_value_tac: Proof.context -> int -> tactic
  val instances_tac: Proof.context -> int -> tactic
end

structure Replay: REPLAY =
struct

fun only rules ctxt = fold Simplifier.add_simp rules (put_simpset HOL_basic_ss ctxt)

(*By its attribute, because no ML function adds a simproc in all releases of Isabelle.*)
fun with_simproc attributes ctxt =
  snd (Thm.proof_attributes (map (Attrib.attribute ctxt) attributes) @{thm TrueI} ctxt)

fun with_records ctxt =
  let val derive = with_simproc @{attributes [simproc add: Record.select_update]} (only [] ctxt) in
    with_simproc @{attributes [simproc add: remembered_selection]} ctxt
    |> Selections.remembering (Simplifier.rewrite derive)
  end


(* replay *)

fun closed_comparison (t as Const _ $ a $ _) =
      not (exists_subterm is_Free t) andalso fastype_of a = \<^typ>\<open>int\<close>
      andalso not (exists_Const (fn (c, _) => c = \<^const_name>\<open>Set.member\<close>) t)
  | closed_comparison _ = false

(*Unfolds the definitions, and evaluates each distinct atom once.*)
fun normaliser ctxt defs rules =
  let
    val simp = Simplifier.rewrite (with_records (only rules ctxt))
    fun ground ct =
      if closed_comparison (Thm.term_of ct) then Simplifier.rewrite ctxt ct else Conv.all_conv ct
    val by_head = Symtab.make (map (fn th =>
      let val eq = safe_mk_meta_eq th
      in (fst (dest_Const (head_of (Thm.term_of (Thm.lhs_of eq)))), eq) end) defs)
    val (atom, read) = (Conversions.cache (), Conversions.cache () simp)
    (*An atom may read one large state many times, and the simplifier would go through each copy.*)
    fun reads ct =
      (case Thm.term_of ct of
        t as _ $ _ => if Selections.is_read t then read ct else Conv.comb_conv reads ct
      | _ => Conv.all_conv ct)
    fun definition ct =
      (case head_of (Thm.term_of ct) of Const (name, _) => Symtab.lookup by_head name | _ => NONE)
    fun unfold otherwise ct =
      (case definition ct of
        SOME def => atom (Conv.rewr_conv def then_conv normal) ct
      | NONE => otherwise ct)
    and normal ct = Propositional.on_parts normal (unfold (atom (reads then_conv simp then_conv evaluated))) ct
    and evaluated ct = Propositional.on_parts evaluated (unfold (atom ground)) ct
  in normal end

(*A fact's variables stand for the parameters of the same name.*)
fun pin ctxt th =
  let fun same (v as ((name, _), T)) = (v, Thm.cterm_of ctxt (Free (name, T)))
  in Thm.instantiate (TVars.empty, Vars.make (map same (Term.add_vars (Thm.prop_of th) []))) th end

fun replay_tac ctxt defs rules facts =
  let
    val normal = normaliser ctxt defs rules
    val atomize = Conv.fconv_rule (Object_Logic.atomize ctxt)
    val facts' = map (Conv.fconv_rule (Conv.arg_conv normal) o atomize o pin ctxt) facts
    val propositional = Propositional.prove facts'
    fun prove goal =
      if Diagram.occurs (Thm.term_of goal) then Diagram.prove ctxt facts' goal else propositional goal
    fun solve goal =
      let
        val params = map Free (Logic.strip_params goal)
        val body = Thm.cterm_of ctxt (subst_bounds (rev params, Term.strip_all_body goal))
        val eq = Conv.arg_conv normal body
      in
        Thm.equal_elim (Thm.symmetric eq) (prove (Thm.dest_arg (Thm.rhs_of eq)))
        |> Drule.forall_intr_list (map (Thm.cterm_of ctxt) params)
      end
  in PRIMITIVE (fn state => fold (Thm.elim_implies o solve) (Thm.prems_of state) state) end


(* facts about atoms *)

fun rewrite_goal ctxt rules = CONVERSION (Simplifier.full_rewrite (only rules ctxt))

(*The equations that the premises give make the last but one the opposite of the last.*)
fun clash_tac equations ctxt =
  Subgoal.FOCUS_PREMS (fn {context = ctxt, prems, ...} =>
    let
      val eqs = equations prems
      fun resolve ct = (Conv.rewrs_conv eqs then_conv resolve else_conv Conv.sub_conv (K resolve) ctxt) ct
      val (stated, denied) = apply2 (fn i => nth (rev prems) i) (1, 0)
      val sides = [Conv.fconv_rule resolve stated, denied]
    in resolve_tac ctxt @{thms clash} 1 THEN ALLGOALS (resolve_tac ctxt sides) end) ctxt

val resolve_ifs_tac =
  clash_tac (fn prems => @{thms selected_cases [THEN eq_reflection]} @
    maps (fn th => map_filter (fn rule => try (op RS) (th, rule)) @{thms if_rules}) prems)

val by_equation_tac = clash_tac (fn prems => [hd prems RS @{thm eq_reflection}])

(*A negative weight is for an equation, which is then read from right to left.*)
fun weighted ctxt (weight, th) =
  let
    val oriented = if weight < 0 then th RS @{thm sym} else th
    val bound = Seq.hd (Drule.multi_resolves (SOME ctxt) [oriented] @{thms as_bounds})
    val factor = Thm.cterm_of ctxt (HOLogic.mk_numeral (abs weight))
  in if abs weight = 1 then bound else Thm.instantiate' [] [SOME factor] (bound RS @{thm scaled}) end

(*False from the premises, by one list of weights, or by one for each side of a disequation.*)
fun refute_sum ctxt normal [weights] prems =
      let
        val bounds = map (weighted ctxt) (filter (fn (weight, _) => weight <> 0) (weights ~~ prems))
        val sum = foldl1 (fn (a, b) => @{thm add_mono} OF [a, b]) bounds
        val (a, b) = Thm.dest_binop (Thm.dest_arg (Thm.cprop_of sum))
        val difference = normal (Thm.mk_binop \<^cterm>\<open>(-) :: int \<Rightarrow> _\<close> a b)
      in Seq.hd (Drule.multi_resolves (SOME ctxt) [sum, difference] @{thms absurd_sum}) end
  | refute_sum ctxt normal cases prems =
      let
        val index = find_index (fn th => can (op RS) (th, @{thm either_side})) prems
        val either = nth prems index RS @{thm either_side}
        val (below, above) = Thm.dest_binop (Thm.dest_arg (Thm.cprop_of either))
        fun side (ct, weights) =
          let val assumed = Thm.apply \<^cterm>\<open>Trueprop\<close> ct in
            refute_sum ctxt normal [weights] (nth_map index (K (Thm.assume assumed)) prems)
            |> Thm.implies_intr assumed
          end
      in fold (Thm.elim_implies o side) ([below, above] ~~ cases) (either RS @{thm both_cases}) end

(*In the text, ";" ends the weights of a goal, and "|" stands between its cases.*)
fun sums_tac ctxt text =
  let
    val ring = the (Semiring_Normalizer.match ctxt \<^cterm>\<open>0 + 0 :: int\<close>)
    (*The normaliser takes "- (- 1)" for a numeral, and then cannot compute with it.*)
    val normal =
      Simplifier.rewrite (only @{thms minus_minus} ctxt)
      then_conv Semiring_Normalizer.semiring_normalize_wrapper ctxt ring
    val numbers = map_filter Int.fromString o String.tokens Char.isSpace
    fun solve weights (goal, _) =
      let val premises = Drule.strip_imp_prems goal in
        refute_sum ctxt normal (map numbers (space_explode "|" weights)) (map Thm.assume premises)
        |> Drule.implies_intr_list premises |> Thm.elim_implies |> PRIMITIVE
      end
  in EVERY (map (fn weights => CSUBGOAL (solve weights) 1) (fst (split_last (space_explode ";" text)))) end

fun each_value_tac ctxt =
  (TRY o REPEAT_ALL_NEW (eresolve_tac ctxt @{thms disjE})) THEN_ALL_NEW SOLVED' (asm_simp_tac ctxt)

(*Replaces each universal premise by its instances at the integers that the premises mention as
  elements. With the laws of equality for those, the rest is propositional.*)
fun instances_tac ctxt =
  rewrite_goal ctxt @{thms pointwise} THEN'
  (REPEAT_DETERM o eresolve_tac ctxt @{thms exE}) THEN'
  Subgoal.FOCUS (fn {context = ctxt, prems, ...} =>
    let
      fun closed t = not (Term.is_open t) ? insert (op aconv) t
      fun collect (Const (\<^const_name>\<open>Set.member\<close>, _) $ x $ S) = apfst (closed x) #> apsnd (closed S)
        | collect (Const (\<^const_name>\<open>HOL.eq\<close>, \<^typ>\<open>int \<Rightarrow> int \<Rightarrow> bool\<close>) $ x $ y) =
            apfst (closed x #> closed y)
        | collect (t $ u) = collect t #> collect u
        | collect (Abs (_, _, t)) = collect t
        | collect _ = I
      val (elements, sets) = fold (collect o Thm.prop_of) prems ([], [])
      val unknowns = filter_out (can HOLogic.dest_number) elements
      fun at rule ts = Thm.instantiate' [] (map (SOME o Thm.cterm_of ctxt) ts) rule
      fun instances th =
        (case try (op RS) (th, @{thm spec}) of
          SOME general => map (at general o single) elements
        | NONE => [th])
      fun laws x y =
        map (fn S => at @{thm equal_members} [x, y, S]) sets @
        map (fn z => at @{thm equal_chains} [x, y, z]) elements
    in replay_tac ctxt [] @{thms refl} (flat (map_product laws unknowns elements) @ maps instances prems) end)
    ctxt

end
