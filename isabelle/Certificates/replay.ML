(* The proof methods that certificates use. None of them looks for an idea: the certificate states
   every arithmetic fact that an obligation needs, and what remains is propositional. *)

signature REPLAY =
sig
  val replay_tac: Proof.context -> thm list -> thm list -> thm list -> tactic
  val resolve_ifs_tac: Proof.context -> int -> tactic
  val linear_tac: Proof.context -> int -> tactic
  val integer_tac: Proof.context -> int -> tactic
  val each_value_tac: Proof.context -> int -> tactic
  val instances_tac: Proof.context -> int -> tactic
end

structure Replay: REPLAY =
struct

fun only rules ctxt = fold Simplifier.add_simp rules (put_simpset HOL_basic_ss ctxt)

(*By its attribute, because no ML function adds a simproc in all releases of Isabelle.*)
fun with_records ctxt =
  let val add = map (Attrib.attribute ctxt) @{attributes [simproc add: Record.select_update]}
  in snd (Thm.proof_attributes add @{thm TrueI} ctxt) end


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
    val cache = Unsynchronized.ref (Termtab.empty: thm Termtab.table)
    fun cached conv ct =
      (case Termtab.lookup (! cache) (Thm.term_of ct) of
        SOME eq => eq
      | NONE => conv ct |> tap (fn eq => Unsynchronized.change cache (Termtab.update (Thm.term_of ct, eq))))
    fun definition ct =
      (case head_of (Thm.term_of ct) of Const (name, _) => Symtab.lookup by_head name | _ => NONE)
    fun unfold otherwise ct =
      (case definition ct of
        SOME def => cached (Conv.rewr_conv def then_conv normal) ct
      | NONE => otherwise ct)
    and normal ct = Propositional.on_parts normal (unfold (cached (simp then_conv evaluated))) ct
    and evaluated ct = Propositional.on_parts evaluated (unfold (cached ground)) ct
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
    val prove = Propositional.prove facts'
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

(*Replaces each conditional whose test is a premise by its branch.*)
fun resolve_ifs_tac ctxt =
  Subgoal.FOCUS_PREMS (fn {context = ctxt, prems, ...} =>
    let
      val eqs = maps (fn th => map_filter (fn rule => try (op RS) (th, rule)) @{thms if_rules}) prems
      fun resolve ct = (Conv.rewrs_conv eqs then_conv resolve else_conv Conv.sub_conv (K resolve) ctxt) ct
      val (stated, denied) = apply2 (fn i => nth (rev prems) i) (1, 0)
      val sides = [Conv.fconv_rule resolve stated, denied]
    in resolve_tac ctxt @{thms clash} 1 THEN ALLGOALS (resolve_tac ctxt sides) end) ctxt

fun arithmetic_tac ctxt = SOLVED' (Lin_Arith.tac ctxt) ORELSE' SOLVED' (Cooper.tac true [] [] ctxt)

fun conditionals (t as Const (\<^const_name>\<open>If\<close>, _) $ _ $ _ $ _) = insert (op aconv) t
  | conditionals (t $ u) = conditionals t #> conditionals u
  | conditionals _ = I

(*A conditional term is just an integer here. Arithmetic is far quicker with a variable in its place.*)
fun linear_tac ctxt =
  SUBGOAL (fn (goal, i) =>
    (case conditionals goal [] of
      [] => arithmetic_tac ctxt i
    | terms =>
        let
          val (names, inner) = Variable.variant_fixes (map (K "u") terms) (Variable.declare_term goal ctxt)
          val vars = map (fn name => Free (name, \<^typ>\<open>int\<close>)) names
          val general = Thm.cterm_of inner (subst_free (terms ~~ vars) goal)
          val instance =
            Goal.conclude #> Drule.forall_intr_list (map (Thm.cterm_of inner) vars)
            #> Drule.forall_elim_list (map (Thm.cterm_of inner) terms)
        in
          (case SINGLE (arithmetic_tac inner 1) (Goal.init general) of
            SOME th => compose_tac ctxt (false, instance th, 0) i
          | NONE => no_tac)
        end))

(*Each quotient by a numeral becomes a term of its own, with the bounds that define it.*)
fun integer_tac ctxt =
  rewrite_goal ctxt @{thms to_quotients} THEN'
  SUBGOAL (fn (goal, i) =>
    let
      fun quotients (t as Const (\<^const_name>\<open>quotient_of_int\<close>, _) $ a $ _) =
            insert (op aconv) t #> quotients a
        | quotients (t $ u) = quotients t #> quotients u
        | quotients _ = I
      fun bounds (_ $ a $ k) =
        nth @{thms quotient_bounds} (if snd (HOLogic.dest_number k) > 0 then 0 else 1)
        |> Thm.instantiate' [] (map (SOME o Thm.cterm_of ctxt) [k, a])
        |> (fn rule => Seq.hd (simp_tac ctxt 1 rule))
    in (Method.insert_tac ctxt (map bounds (quotients goal [])) THEN' linear_tac ctxt) i end)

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
