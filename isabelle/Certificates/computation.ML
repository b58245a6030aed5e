(* Evaluates an obligation about a key, first in ML and then by inferences. Both go from left to
   right and skip the same parts, so the first tells which values the second needs. *)

signature COMPUTATION =
sig
  val lean: Proof.context -> thm -> thm
  val rule: Proof.context -> thm -> string -> cterm list -> thm list -> thm
  val value: (indexname -> int) -> term -> int
  val conv: Proof.context -> conv
  val unmasking: Proof.context -> conv
end

structure Computation: COMPUTATION =
struct

(*Each inference merges the theories, the sorts and the pending sort constraints of its parts.*)
fun lean ctxt = Thm.transfer' ctxt #> Thm.solve_constraints #> Thm.strip_shyps

fun rule ctxt th = Residuals.rule (lean ctxt th)

fun bit b = if b then 1 else 0

(*A set is the number whose digits are its elements, in a base that is large enough for any.*)
local
  val base = Integer.pow 130 2
  val offset = base div 2
in
fun packed elements =
  fold_rev (fn x => fn n => n * base + offset + x) (sort_distinct int_ord elements) 0
fun elements 0 = []
  | elements n = n mod base - offset :: elements (n div base)
end

fun binary f args = f (nth args 0, nth args 1)

val on_numbers =
 [(\<^const_name>\<open>Not\<close>, fn args => 1 - hd args),
  (\<^const_name>\<open>uminus\<close>, fn args => ~ (hd args)),
  (\<^const_name>\<open>HOL.eq\<close>, binary (bit o op =)),
  (\<^const_name>\<open>less_eq\<close>, binary (bit o op <=)),
  (\<^const_name>\<open>less\<close>, binary (bit o op <)),
  (\<^const_name>\<open>plus\<close>, binary op +),
  (\<^const_name>\<open>minus\<close>, binary op -),
  (\<^const_name>\<open>times\<close>, binary op * ),
  (\<^const_name>\<open>divide\<close>, binary (fn (a, b) => if b = 0 then 0 else a div b)),
  (\<^const_name>\<open>modulo\<close>, binary (fn (a, b) => if b = 0 then a else a mod b)),
  (\<^const_name>\<open>and\<close>, binary IntInf.andb),
  (\<^const_name>\<open>or\<close>, binary IntInf.orb),
  (\<^const_name>\<open>xor\<close>, binary IntInf.xorb),
  (\<^const_name>\<open>shift_left\<close>, binary (fn (a, n) => a * IntInf.pow (2, Int.max (n, 0)))),
  (\<^const_name>\<open>shift_right\<close>, binary (fn (a, n) => a div IntInf.pow (2, Int.max (n, 0))))]

val on_sets =
  let fun combined f = binary (packed o f o apply2 elements) in
   [(\<^const_name>\<open>HOL.eq\<close>, binary (bit o op =)),
    (\<^const_name>\<open>less_eq\<close>, binary (bit o subset (op =) o apply2 elements)),
    (\<^const_name>\<open>Set.member\<close>, binary (fn (x, S) => bit (member (op =) (elements S) x))),
    (\<^const_name>\<open>insert\<close>, binary (fn (x, S) => packed (x :: elements S))),
    (\<^const_name>\<open>sup\<close>, combined (op @)),
    (\<^const_name>\<open>inf\<close>, combined (uncurry (inter (op =)))),
    (\<^const_name>\<open>minus\<close>, combined (fn (S, T) => subtract (op =) T S))]
  end

fun takes_set T = member (op =) (binder_types T) \<^typ>\<open>int set\<close>

(*Its number among those of its kind, and its function.*)
val operation =
  let
    val (numbers, sets) =
      apply2 (Symtab.make o map_index (fn (code, (name, f)) => (name, (code, f))))
        (on_numbers, on_sets)
  in
    fn t =>
      (case head_of t of
        Const (name, T) => Symtab.lookup (if takes_set T then sets else numbers) name
      | _ => NONE)
  end


(* in ML *)

(*A truth value is 0 or 1, and what is claimed of a successor's key counts as true. A variable that
  is only passed on to that key is not read.*)
fun value read =
  let
    fun go bound t =
      (case t of
        Var (name, _) => read name
      | Bound i => nth bound i
      | Const (\<^const_name>\<open>True\<close>, _) => 1
      | Const (\<^const_name>\<open>False\<close>, _) => 0
      | Const (\<^const_name>\<open>bot\<close>, _) => packed []
      | Const (\<^const_name>\<open>zero_class.zero\<close>, _) => 0
      | Const (\<^const_name>\<open>one_class.one\<close>, _) => 1
      | Const (\<^const_name>\<open>numeral\<close>, _) $ n => HOLogic.dest_numeral n
      | Const (\<^const_name>\<open>conj\<close>, _) $ a $ b => if go bound a = 0 then 0 else go bound b
      | Const (\<^const_name>\<open>disj\<close>, _) $ a $ b => if go bound a = 1 then 1 else go bound b
      | Const (\<^const_name>\<open>implies\<close>, _) $ a $ b => if go bound a = 0 then 1 else go bound b
      | Const (\<^const_name>\<open>If\<close>, _) $ c $ a $ b => go bound (if go bound c = 1 then a else b)
      | Const (\<^const_name>\<open>selected\<close>, _) $ x $ cases $ i =>
          let
            val index = go bound i
            fun is_chosen (j, _) = go bound j = index
            val chosen = find_first is_chosen (map HOLogic.dest_prod (HOLogic.dest_list cases))
          in go bound (the_default x (Option.map snd chosen)) end
      | Const (\<^const_name>\<open>each_int\<close>, _) $ lo $ hi $ Abs (_, _, body) =>
          each bound body (go bound lo upto go bound hi)
      | Const (\<^const_name>\<open>each_bool\<close>, _) $ Abs (_, _, body) => each bound body [0, 1]
      | Var _ $ key => (passed bound key; 1)
      | _ =>
          (case operation t of
            SOME (_, f) => f (map (go bound) (snd (strip_comb t)))
          | NONE => raise TERM ("cannot be evaluated", [t])))
    and each bound body values = bit (forall (fn v => go (v :: bound) body = 1) values)
    and passed bound t =
      (case t of
        Var _ => ()
      | Const (\<^const_name>\<open>Key_Blank\<close>, _) => ()
      | Const (\<^const_name>\<open>Key_Int\<close>, _) $ a => passed bound a
      | Const (\<^const_name>\<open>Key_Bool\<close>, _) $ a => passed bound a
      | Const (\<^const_name>\<open>Key_Set\<close>, _) $ a => passed bound a
      | Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b => (passed bound a; passed bound b)
      | Const (\<^const_name>\<open>key_unless\<close>, _) $ _ $ l $ k => (go bound l; passed bound k)
      | Const (\<^const_name>\<open>If\<close>, _) $ c $ a $ b => passed bound (if go bound c = 1 then a else b)
      | _ => ignore (go bound t))
  in go [] end

val literal = value (fn name => raise Fail ("no value for " ^ fst name))


(* by inferences *)

fun truth eq =
  (case Thm.term_of (Thm.rhs_of eq) of
    Const (\<^const_name>\<open>True\<close>, _) => SOME true
  | Const (\<^const_name>\<open>False\<close>, _) => SOME false
  | _ => NONE)

fun arguments ct = snd (Drule.strip_comb ct)

(*Decides "key_unless ls l k" for a numeral l.*)
fun unmasking ctxt =
  let
    val among = Conversions.cache () (lean ctxt o Simplifier.rewrite ctxt)
    val (hidden, shown) =
      apply2 (fn th => rule ctxt th "ls l k") (@{thm key_hidden}, @{thm key_shown})
    val (member, set) = apply2 (Thm.cterm_of ctxt) (\<^term>\<open>(\<in>) :: int \<Rightarrow> _\<close>, \<^term>\<open>set :: int list \<Rightarrow> _\<close>)
  in
    fn ct =>
      let
        val args = arguments ct
        val eq = among (Thm.mk_binop member (nth args 1) (Thm.apply set (hd args)))
      in (if truth eq = SOME true then hidden else shown) args [eq] end
  end

fun sort_of T = find_index (equal T) [\<^typ>\<open>bool\<close>, \<^typ>\<open>int\<close>, \<^typ>\<open>int set\<close>]

(*Proves the value of an operation on literals, once for each. conv evaluates any formula.*)
fun calculator ctxt =
  let
    val known = Unsynchronized.ref Numbers_Table.empty
    val quick =
      Simplifier.rewrite
        (fold Simplifier.add_simp @{thms numeral_rules} (put_simpset HOL_basic_ss ctxt))
    val thorough =
      Conv.top_sweep_conv (K (Conv.rewr_conv @{thm equal_sets})) ctxt
      then_conv Simplifier.rewrite
        (fold Simplifier.add_simp @{thms Int_insert_left insert_Diff_if} ctxt)
    val number = HOLogic.mk_number \<^typ>\<open>int\<close>
    val (quotient, remainder) =
      apply2 (fn th => rule ctxt th "a b q r") (@{thm known_quotient(1)}, @{thm known_quotient(2)})
    fun divided conv by (a, b) =
      let val th = by (map (Thm.cterm_of ctxt o number) [a, b, a div b, a mod b]) []
      in Thm.implies_elim th (conv (Thm.dest_arg1 (Thm.dest_arg1 (Thm.cprop_of th)))) end
    fun simplified ct result =
      let
        val expected =
          if Thm.typ_of_cterm ct = \<^typ>\<open>int\<close> then number result
          else if Thm.typ_of_cterm ct = \<^typ>\<open>int set\<close>
          then HOLogic.mk_set \<^typ>\<open>int\<close> (map number (elements result))
          else if result = 1 then \<^term>\<open>True\<close> else \<^term>\<open>False\<close>
        val eq = quick ct
        fun equation () = Thm.cterm_of ctxt (HOLogic.mk_eq (Thm.term_of ct, expected))
      in
        if Thm.term_of (Thm.rhs_of eq) aconv expected then eq
        else thorough (equation ()) RS @{thm meta_eq_to_obj_eq} RS @{thm eqTrueE}
          RS @{thm eq_reflection}
      end
    fun prove conv ct f values =
      (case (head_of (Thm.term_of ct), values) of
        (Const (name, _), [a, b]) =>
          if b > 0 andalso name = \<^const_name>\<open>divide\<close> then divided conv quotient (a, b)
          else if b > 0 andalso name = \<^const_name>\<open>modulo\<close> then divided conv remainder (a, b)
          else simplified ct (f values)
      | _ => simplified ct (f values))
  in
    fn conv => fn (code, f) => fn ct =>
      let
        val args = snd (strip_comb (Thm.term_of ct))
        val values = map literal args
        val sort = sort_of (fastype_of (List.last args))
        fun proved () = lean ctxt (prove conv ct f values)
      in Residuals.remembered known (code :: sort :: values) proved end
  end

(*What is left is True, or a conjunction of claims about the keys of successors.*)
fun conv ctxt =
  let
    fun cases names = apply2 (fn th => rule ctxt th names)
    val conjunction = cases "A B" (@{thm and_true}, @{thm and_false})
    val disjunction = cases "A B" (@{thm or_true}, @{thm or_false})
    val implication = cases "A B" (@{thm implies_true}, @{thm implies_false})
    val conditionals =
     [cases "A B C" (@{thm then_bool}, @{thm else_bool}),
      cases "A x y" (@{thm then_int}, @{thm else_int}),
      cases "A S T" (@{thm then_set}, @{thm else_set})]
    val selection = cases "i j x y cs" (@{thm selected_here}, @{thm selected_later})
    val selected_none = rule ctxt @{thm selected_none} "x i"
    val and_nothing = rule ctxt @{thm and_nothing} "A B C"
    val each_int = rule ctxt @{thm each_int_cases} "lo hi P"
    val each_bool = rule ctxt @{thm each_bool_cases} "Q"
    val equal = Thm.cterm_of ctxt \<^term>\<open>(=) :: int \<Rightarrow> _\<close>
    val (calculate, unmask) = (calculator ctxt, unmasking ctxt)

    fun go ct =
      (case Thm.term_of ct of
        Const (\<^const_name>\<open>numeral\<close>, _) $ _ => Thm.reflexive ct
      | Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _ => both ct
      | Const (\<^const_name>\<open>disj\<close>, _) $ _ $ _ => branch disjunction (arguments ct)
      | Const (\<^const_name>\<open>implies\<close>, _) $ _ $ _ => branch implication (arguments ct)
      | Const (\<^const_name>\<open>If\<close>, T) $ _ $ _ $ _ =>
          branch (nth conditionals (sort_of (body_type T))) (arguments ct)
      | Const (\<^const_name>\<open>selected\<close>, _) $ _ $ _ $ _ => after (select o arguments) (Conv.arg_conv go ct)
      | Const (\<^const_name>\<open>each_int\<close>, _) $ _ $ _ $ _ =>
          onward (after (fn ct => each_int (arguments ct) []) (Conv.fun_conv parts ct))
      | Const (\<^const_name>\<open>each_bool\<close>, _) $ _ => onward (each_bool (arguments ct) [])
      | Const (\<^const_name>\<open>key_unless\<close>, _) $ _ $ _ $ _ =>
          onward (after unmask (Conv.fun_conv (Conv.arg_conv go) ct))
      | Abs _ $ _ => onward (Thm.beta_conversion false ct)
      | t as _ $ _ =>
          (case operation t of SOME f => after (calculate go f) (parts ct) | NONE => parts ct)
      | _ => Thm.reflexive ct)
    and parts ct =
      (case Thm.term_of ct of _ $ _ => Conv.combination_conv parts go ct | _ => Thm.reflexive ct)
    and after conv eq = Thm.transitive eq (conv (Thm.rhs_of eq))
    and onward eq = after go eq
    and decided (yes, no) args eq =
      (case truth eq of
        SOME b => (if b then yes else no) args [eq]
      | NONE => raise THM ("is neither true nor false", 0, [eq]))
    and branch rules args = onward (decided rules args (go (hd args)))
    and both ct =
      let
        val (a, b) = Thm.dest_binop ct
        val first = go a
      in
        if is_some (truth first) then onward (decided conjunction [a, b] first)
        else
          let val second = go b in
            if truth second = SOME true then and_nothing [a, b, Thm.rhs_of first] [first, second]
            else Thm.combination (Drule.arg_cong_rule (Thm.dest_fun2 ct) first) second
          end
      end
    and select args =
      let val (x, cases, i) = (nth args 0, nth args 1, nth args 2) in
        (case arguments cases of
          [first, rest] =>
            let val (j, y) = Thm.dest_binop first
            in onward (decided selection [i, j, x, y, rest] (go (Thm.mk_binop equal i j))) end
        | _ => onward (selected_none [x, i] []))
      end
  in go end

end
