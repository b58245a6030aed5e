(* Turns an obligation about all states with some key into a formula about the parts of that key.
   This is done once for each location. A subtree that the obligation leaves alone is one variable,
   so a step costs little more in a large state than in a small one. *)

signature KEY_FORMULAS =
sig
  type view
  val view: Proof.context -> thm -> conv -> view
  val normal: view -> conv
  val replacing: Proof.context -> thm Termtab.table -> conv
  val conjuncts: thm -> thm list
  val path_of: view -> term -> Keys.path
  datatype use = Subtree | Scalar | Unmasked
  type formula = {thm: thm, places: (((indexname * typ) * Keys.path) * use) list}
  val formula: view -> thm -> formula
  val claimed: indexname * typ
end

structure Key_Formulas: KEY_FORMULAS =
struct

val formula_of = Values.formula
fun sides th = Thm.dest_binop (formula_of th) |> (fn (a, b) => [a, b])
fun assume ct = Thm.assume (Thm.apply \<^cterm>\<open>Trueprop\<close> ct)
fun meta th = th RS @{thm eq_reflection}

(*unfolded is "V s0 pc s == tree".*)
type view = {ctxt: Proof.context, unfolded: thm, normal: conv, unmask: conv}

val parameters = ["s0", "pc", "s", "s'"]

fun view ctxt definition normal : view =
  let
    val eq = meta definition
    val vars = map dest_Var (snd (strip_comb (Thm.term_of (Thm.lhs_of eq))))
    fun fixed (v, name) = (v, Thm.cterm_of ctxt (Free (name, snd v)))
  in
   {ctxt = ctxt, normal = normal, unmask = Computation.unmasking ctxt,
    unfolded = Thm.instantiate (TVars.empty, Vars.make (map fixed (vars ~~ take 3 parameters))) eq}
  end

fun normal (view: view) = #normal view
fun tree (view: view) = Thm.term_of (Thm.rhs_of (#unfolded view))

fun cell_of (Const (\<^const_name>\<open>key_unless\<close>, _) $ _ $ _ $ leaf) = cell_of leaf
  | cell_of (_ $ cell) = cell
  | cell_of t = raise TERM ("not a leaf of a view", [t])

fun path_of view cell =
  let
    fun find path (Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b) =
          get_first (fn (turn, t) => find (turn :: path) t) [(false, a), (true, b)]
      | find path leaf = if cell_of leaf aconv cell then SOME (rev path) else NONE
  in
    (case find [] (tree view) of SOME path => path | NONE => raise TERM ("not in the view", [cell]))
  end

fun replacing ctxt equations =
  let
    fun replace ct =
      (case Termtab.lookup equations (Thm.term_of ct) of SOME eq => eq | NONE => Conv.no_conv ct)
  in Conv.top_sweep_conv (K replace) ctxt end


(* inputs: choices, and the cells of the state s' *)

fun is_input t =
  (case strip_comb t of
    (Const _, Free ("s'", _) :: _) => true
  | (Const (name, _), _) => name = \<^const_name>\<open>any_in\<close> orelse name = \<^const_name>\<open>any_bool\<close>
  | _ => false)

fun add_inputs t =
  if is_input t then insert (op aconv) t
  else (case t of f $ x => add_inputs f #> add_inputs x | _ => I)

fun has_input t = not (null (add_inputs t []))

val first_half = Residuals.rule @{thm conjunct1} "P Q"
val second_half = Residuals.rule @{thm conjunct2} "P Q"

fun halves th = apply2 (fn rule => rule (sides th) [th]) (first_half, second_half)

fun conjuncts th =
  (case Thm.term_of (formula_of th) of
    Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _ => op @ (apply2 conjuncts (halves th))
  | _ => [th])

(*The first premise that gives an input a value becomes an equation.*)
fun add_equation th (equations, others) =
  let
    fun is_new x = is_input x andalso not (Termtab.defined equations x)
    fun defines (x, value) = is_new x andalso not (has_input value)
    val found =
      (case Thm.term_of (formula_of th) of
        Const (\<^const_name>\<open>HOL.eq\<close>, _) $ a $ b =>
          if defines (a, b) then SOME (a, meta th)
          else if defines (b, a) then SOME (b, Thm.symmetric (meta th))
          else NONE
      | Const (\<^const_name>\<open>Not\<close>, _) $ x => if is_new x then SOME (x, th RS @{thm Eq_FalseI}) else NONE
      | x => if is_new x then SOME (x, th RS @{thm Eq_TrueI}) else NONE)
  in
    (case found of
      SOME entry => (Termtab.update entry equations, others)
    | NONE => (equations, th :: others))
  end

(*The tightest bounds by constants: "lo <= x" and "x <= hi".*)
fun bounds ctxt premises x =
  let
    fun bound is_upper th =
      (case Thm.term_of (formula_of th) of
        Const (name, _) $ a $ b =>
          let val (inner, limit) = if is_upper then (a, b) else (b, a) in
            if not (inner aconv x) orelse exists_subterm is_Free limit then NONE
            else if name = \<^const_name>\<open>less_eq\<close> then SOME (Computation.value (K 0) limit, th)
            else if name = \<^const_name>\<open>less\<close> then
              bound is_upper
                (th RS (if is_upper then @{thm strictly_below} else @{thm strictly_above}))
            else NONE
          end
      | _ => NONE)
    fun tightest is_upper =
      (case sort (int_ord o apply2 fst) (map_filter (bound is_upper) premises) of
        [] => raise TERM ("has no bounds", [x])
      | found => snd (if is_upper then hd found else List.last found))
  in
    (case strip_comb x of
      (Const (\<^const_name>\<open>any_in\<close>, _), args) =>
        Residuals.rule @{thm any_in_range} "lo hi cs key" (map (Thm.cterm_of ctxt) args) []
        |> SINGLE (simp_tac ctxt 1) |> the |> halves
    | _ => (tightest false, tightest true))
  end

val each_int = Residuals.rule @{thm each_intD} "lo hi x P F B"
val each_bool = Residuals.rule @{thm each_boolD} "b Q F B"
val guard_known = Residuals.rule @{thm guard_known} "A F B"
val guard_assumed = Residuals.rule @{thm guard_assumed} "A F B"
val guard_false = Residuals.rule @{thm guard_false} "B"
val both_parts = Residuals.rule @{thm both_parts} "F A G B"
val replaced = Residuals.rule @{thm replaced} "F G A"
val given = Residuals.rule @{thm within_given} "A"

(*"F --> goal" from the premises, where F quantifies over the inputs. Each premise is tested as soon
  as its inputs have values.*)
fun enumerated ctxt premises goal =
  let
    val (equations, others) = fold add_equation premises (Termtab.empty, [])
    val replace = replacing ctxt equations
    val tests = map (Conv.fconv_rule (Conv.arg_conv replace)) (rev others)
    val eq = replace goal
    val inputs = rev (fold add_inputs (Thm.term_of (Thm.rhs_of eq) :: map Thm.prop_of tests) [])
    fun quantified x th =
      let
        val input = Thm.cterm_of ctxt x
        val predicate = Thm.lambda_name ("x", input) (hd (sides th))
        val applied = [Thm.beta_conversion false (Thm.apply predicate input), th]
      in
        if fastype_of x = \<^typ>\<open>bool\<close> then each_bool (input :: predicate :: sides th) applied
        else
          let val (lower, upper) = bounds ctxt tests x in
            each_int ([hd (sides lower), nth (sides upper) 1, input, predicate] @ sides th)
              (lower :: upper :: applied)
          end
      end
    fun guarded test th = guard_known (formula_of test :: sides th) [test, th]
    fun go open_inputs waiting =
      let
        fun is_ready test =
          not (exists (member (op aconv) open_inputs) (add_inputs (Thm.prop_of test) []))
        val (ready, later) = List.partition is_ready waiting
      in
        fold_rev guarded ready
          (case open_inputs of
            [] => replaced [goal, Thm.rhs_of eq, Thm.rhs_of eq] [eq, given [Thm.rhs_of eq] []]
          | x :: rest => quantified x (go rest later))
      end
  in go inputs tests end

fun without_inputs ctxt ct =
  (case (has_input (Thm.term_of ct), Thm.term_of ct) of
    (false, _) => given [ct] []
  | (_, Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _) =>
      let val (a, b) = apply2 (without_inputs ctxt) (Thm.dest_binop ct)
      in both_parts (sides a @ sides b) [a, b] end
  | (_, Const (\<^const_name>\<open>implies\<close>, _) $ Const (\<^const_name>\<open>False\<close>, _) $ _) =>
      guard_false [Thm.dest_arg ct] []
  | (_, Const (\<^const_name>\<open>implies\<close>, _) $ _ $ _) =>
      let
        val (guard, goal) = Thm.dest_binop ct
        val assumed = assume guard
        val th = enumerated ctxt (conjuncts assumed) goal
      in guard_assumed (guard :: sides th) [Thm.implies_intr (Thm.cprop_of assumed) th] end
  | _ => enumerated ctxt [] ct)


(* the parts of the key *)

(*An unmasked scalar is one whose leaf may be blank. The formula serves only keys where it is not.*)
datatype use = Subtree | Scalar | Unmasked

(*The largest parts of the view that occur in the term.*)
fun used_parts view t =
  let
    fun add (pair as Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b) =
          Termtab.update (pair, ()) #> add a #> add b
      | add leaf = Termtab.update (leaf, ()) #> Termtab.update (cell_of leaf, ())
    val parts = add (tree view) Termtab.empty
    fun collect t =
      if Termtab.defined parts t then Termtab.update (t, ())
      else (case t of f $ x => collect f #> collect x | Abs (_, _, b) => collect b | _ => I)
  in collect t Termtab.empty end

(*The key with variables for the used parts, and those variables.*)
fun pattern is_used t =
  let
    fun variable path use T =
      let val free = Free (implode ("k" :: map (fn turn => if turn then "r" else "l") path), T)
      in (free, [((free, rev path), use)]) end
    fun subtree path found = the_default (variable path Subtree \<^typ>\<open>key\<close>) found
    fun go path (Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b) =
          let val (left, right) = (go (false :: path) a, go (true :: path) b) in
            if is_none left andalso is_none right andalso not (is_used a orelse is_used b) then NONE
            else
              let
                val (l, ls) = subtree (false :: path) left
                val (r, rs) = subtree (true :: path) right
              in SOME (\<^term>\<open>Key_Pair\<close> $ l $ r, ls @ rs) end
          end
      | go path leaf =
          if is_used (cell_of leaf) then
            let
              val T = fastype_of (cell_of leaf)
              val use = (case leaf of _ $ _ $ _ => Unmasked | _ => Scalar)
              val wrap = head_of (case leaf of _ $ _ $ _ $ shown => shown | _ => leaf)
            in SOME (variable path use T |>> (fn x => wrap $ x)) end
          else NONE
  in subtree [] (go [] t) end

val key_left = Residuals.rule @{thm key_left} "a b c d"
val key_right = Residuals.rule @{thm key_right} "a b c d"

(*From "part of the view = its pattern", an equation for each used part within.*)
fun add_equations is_used th =
  let
    val (part, shape) = Thm.dest_binop (formula_of th)
    fun add th =
      let val t = Thm.term_of (hd (sides th)) in is_used t ? Termtab.update (t, meta th) end
  in
    add th #>
    (case Thm.term_of shape of
      _ $ _ $ _ =>
        let val children = maps (snd o Drule.strip_comb) [part, shape]
        in fold (fn rule => add_equations is_used (rule children [th])) [key_left, key_right] end
    | _ $ _ => add (the (get_first (fn rule => try (op RS) (th, rule)) @{thms key_parts(3-8)}))
    | _ => I)
  end

(*thm is "formula ==> conclusion". Its variables are those of the places, and claimed.*)
type formula = {thm: thm, places: (((indexname * typ) * Keys.path) * use) list}

val claimed = (("N", 0), \<^typ>\<open>key \<Rightarrow> bool\<close>)

fun instantiated ctxt name t th =
  let val vars = filter (fn ((x, _), _) => x = name) (Term.add_vars (Thm.prop_of th) [])
  in Thm.instantiate (TVars.empty, Vars.make (map (rpair (Thm.cterm_of ctxt t)) vars)) th end

(*The rule has one premise, "!!s0 pc s s'. V s0 pc s = k ==> obligation", and no variables
  but k and N.*)
fun formula (view as {ctxt, unfolded, normal, unmask}: view) rule =
  let
    val rule = instantiated ctxt "N" (Free ("N", snd claimed)) rule
    val frees = map Free (parameters ~~ map snd (Logic.strip_params (hd (Thm.prems_of rule))))
    fun premise rule =
      Thm.cterm_of ctxt (subst_bounds (rev frees, Term.strip_all_body (hd (Thm.prems_of rule))))
    fun known_mask ct =
      (case Thm.term_of ct of
        Const (\<^const_name>\<open>key_unless\<close>, _) $ _ $ l $ _ =>
          if can HOLogic.dest_number l then unmask ct else Conv.no_conv ct
      | _ => Conv.no_conv ct)
    val obligation = Thm.dest_arg (Thm.dest_arg (premise rule))
    val normalised = (normal then_conv Conv.top_sweep_conv (K known_mask) ctxt) obligation
    val by_branches = Branches.opened ctxt (Thm.rhs_of normalised)
    val enough = Branches.chained (without_inputs ctxt (hd (sides by_branches))) by_branches
    val about_cells = hd (sides enough)

    val used = used_parts view (Thm.term_of about_cells)
    val (key, places) = pattern (Termtab.defined used) (tree view)
    val rule = instantiated ctxt "k" key rule
    val has_key = Thm.dest_arg1 (premise rule)
    val equations =
      if Termtab.is_empty used then Termtab.empty
      else
        Thm.assume has_key |> Conv.fconv_rule (Conv.arg_conv (Conv.arg1_conv (K unfolded)))
        |> (fn th => add_equations (Termtab.defined used) th Termtab.empty)
    val abstracted = replacing ctxt equations about_cells
    val about_key = assume (Thm.rhs_of abstracted)
    val proved =
      Values.discharged enough (Values.rewritten (Thm.symmetric abstracted) about_key)
      |> Values.rewritten (Thm.symmetric normalised)
      |> Thm.implies_intr has_key |> Drule.forall_intr_list (map (Thm.cterm_of ctxt) frees)
    val variables = Free ("N", snd claimed) :: map (fst o fst) places
    fun schematic free = dest_Free free |>> rpair 0
    val general =
      Thm.adjust_maxidx_thm ~1
      #> Computation.lean ctxt
      #> Thm.generalize (Names.empty, Names.make_set (map (fst o dest_Free) variables)) 0
  in
   {thm = Thm.implies_elim rule proved |> Thm.implies_intr (Thm.cprop_of about_key) |> general,
    places = map (apfst (apfst schematic)) places}
  end

end
