section \<open>Refuting a formula by a counterexample\<close>

theory Temporal_Counterexamples
  imports Temporal Monitors Scheduler
begin

text \<open>The truth of each subformula along some states is a list. That of an \<open>Until\<close> is found from the end,
  given its truth \<open>z\<close> after the last state.\<close>

fun first_or :: "bool \<Rightarrow> bool list \<Rightarrow> bool"
  where "first_or z [] = z" | "first_or z (x # _) = x"

fun one_earlier :: "bool \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool list \<Rightarrow> bool list"
  where "one_earlier z a b rest = (b \<or> a \<and> first_or z rest) # rest"

fun swept :: "bool \<Rightarrow> bool list \<Rightarrow> bool list \<Rightarrow> bool list"
  where "swept z (a # as) (b # bs) = one_earlier z a b (swept z as bs)" | "swept z _ _ = []"

fun conjoined :: "bool list \<Rightarrow> bool list \<Rightarrow> bool list"
  where "conjoined (a # as) (b # bs) = (a \<and> b) # conjoined as bs" | "conjoined _ _ = []"

primrec truths :: "(nat \<Rightarrow> 's) \<Rightarrow> 's formula \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bool list"
  where "truths \<sigma> f i 0 = []" | "truths \<sigma> f i (Suc n) = true_at \<sigma> i f # truths \<sigma> f (Suc i) n"

lemma truths_map: "truths \<sigma> f i n = map (\<lambda>j. true_at \<sigma> j f) [i..<i + n]"
  by (induction n arbitrary: i) (simp_all add: upt_conv_Cons del: upt_Suc)

lemma first_truth: "first_or (true_at \<sigma> (i + n) f) (truths \<sigma> f i n) \<longleftrightarrow> true_at \<sigma> i f"
  by (cases n) simp_all

lemma truths_Boolean:
  "truths \<sigma> (Negated f) i n = map Not (truths \<sigma> f i n)"
  "truths \<sigma> (Both f g) i n = conjoined (truths \<sigma> f i n) (truths \<sigma> g i n)"
  by (induction n arbitrary: i) simp_all

lemma truths_Condition: "truths \<sigma> (Condition A) i n = map (\<lambda>s. s \<in> A) (map \<sigma> [i..<i + n])"
  by (simp add: truths_map)

lemma truths_Until:
  "truths \<sigma> (Until f g) i n =
    swept (true_at \<sigma> (i + n) (Until f g)) (truths \<sigma> f i n) (truths \<sigma> g i n)"
proof (induction n arbitrary: i)
  case (Suc n)
  from Suc.IH[of "Suc i", symmetric] first_truth[of \<sigma> "Suc i" n "Until f g"] Until_unfolded[of \<sigma> i f g]
  show ?case by (simp del: true_at.simps)
qed simp

subsection \<open>Lassos\<close>

fun until_round :: "bool \<Rightarrow> bool list \<times> bool list \<Rightarrow> bool list \<times> bool list \<Rightarrow> bool list \<times> bool list"
  where "until_round z (a, a') (b, b') = (swept z a b, swept z a' b')"

fun until_lasso :: "bool list \<times> bool list \<Rightarrow> bool list \<times> bool list \<Rightarrow> bool list \<times> bool list"
  where "until_lasso (a, a') (b, b') = until_round (first_or False (swept False a' b')) (a, a') (b, b')"

fun both_lasso :: "bool list \<times> bool list \<Rightarrow> bool list \<times> bool list \<Rightarrow> bool list \<times> bool list"
  where "both_lasso (a, a') (b, b') = (conjoined a b, conjoined a' b')"

text \<open>The truths along a stem, and along a cycle that repeats for ever.\<close>

primrec on_lasso :: "'s list \<Rightarrow> 's list \<Rightarrow> 's formula \<Rightarrow> bool list \<times> bool list"
  where
    "on_lasso xs ys (Condition A) = (map (\<lambda>s. s \<in> A) xs, map (\<lambda>s. s \<in> A) ys)"
  | "on_lasso xs ys (Negated f) = map_prod (map Not) (map Not) (on_lasso xs ys f)"
  | "on_lasso xs ys (Both f g) = both_lasso (on_lasso xs ys f) (on_lasso xs ys g)"
  | "on_lasso xs ys (Until f g) = until_lasso (on_lasso xs ys f) (on_lasso xs ys g)"

primrec look_alike :: "'s list \<Rightarrow> 's list \<Rightarrow> 's formula \<Rightarrow> bool"
  where
    "look_alike xs ys (Condition A) \<longleftrightarrow> map (\<lambda>s. s \<in> A) xs = map (\<lambda>s. s \<in> A) ys"
  | "look_alike xs ys (Negated f) \<longleftrightarrow> look_alike xs ys f"
  | "look_alike xs ys (Both f g) \<longleftrightarrow> look_alike xs ys f \<and> look_alike xs ys g"
  | "look_alike xs ys (Until f g) \<longleftrightarrow> look_alike xs ys f \<and> look_alike xs ys g"

lemma swept_round:
  "length as = length bs \<Longrightarrow> \<not> first_or False (swept False as bs) \<Longrightarrow> first_or z (swept z as bs) \<Longrightarrow>
    True \<notin> set bs"
  "first_or False (swept False as bs) \<Longrightarrow> first_or z (swept z as bs)"
  by (induction z as bs rule: swept.induct) auto

lemma on_lasso_right:
  assumes "0 < n" and xs: "map \<sigma> [0..<l] = xs" and ys: "\<And>k. map \<sigma> [l + k * n..<l + k * n + n] = ys k"
  shows "\<forall>k. look_alike (ys k) (ys 0) f \<Longrightarrow>
    \<forall>k. on_lasso xs (ys 0) f = (truths \<sigma> f 0 l, truths \<sigma> f (l + k * n) n)"
proof (induction f)
  case (Condition A)
  then show ?case by (simp only: truths_Condition add_0 xs ys on_lasso.simps look_alike.simps) metis
next
  case (Negated f)
  then show ?case unfolding truths_Boolean on_lasso.simps look_alike.simps by (metis map_prod_simp)
next
  case (Both f g)
  then show ?case unfolding truths_Boolean on_lasso.simps look_alike.simps by (metis both_lasso.simps)
next
  case (Until f g)
  obtain a a' b b' where parts: "on_lasso xs (ys 0) f = (a, a')" "on_lasso xs (ys 0) g = (b, b')"
    by fastforce
  with Until have f: "truths \<sigma> f 0 l = a" "\<And>k. truths \<sigma> f (l + k * n) n = a'"
    and g: "truths \<sigma> g 0 l = b" "\<And>k. truths \<sigma> g (l + k * n) n = b'"
    by (metis look_alike.simps(4) prod.inject)+
  from f(2)[of 0] g(2)[of 0] have lengths: "length a' = length b'" by (auto simp: truths_map)
  let ?t = "\<lambda>k. true_at \<sigma> (l + k * n) (Until f g)"
  have round: "?t k \<longleftrightarrow> first_or (true_at \<sigma> (l + k * n + n) (Until f g))
      (swept (true_at \<sigma> (l + k * n + n) (Until f g)) a' b')" for k
    using first_truth[of \<sigma> "l + k * n" n "Until f g"] by (simp only: truths_Until f g)
  have met: "True \<in> set b'" if "?t k" for k
  proof -
    from that obtain j where j: "l + k * n \<le> j" "true_at \<sigma> j g" by auto
    obtain c r where "c * n + r = j - l" "r < n"
      by (rule that[OF div_mult_mod_eq mod_less_divisor[OF \<open>0 < n\<close>]])
    with j(1) have "j \<in> {l + c * n..<l + c * n + n}" by simp linarith
    then have "true_at \<sigma> j g \<in> set (truths \<sigma> g (l + c * n) n)"
      unfolding truths_map set_map set_upt by (rule imageI)
    with j(2) show ?thesis by (simp only: g(2))
  qed
  have t: "?t k \<longleftrightarrow> first_or False (swept False a' b')" for k
    using round[of k] met[of k] swept_round(1)[OF lengths] swept_round(2)[of a' b'] by blast
  have "true_at \<sigma> (l + k * n + n) (Until f g) \<longleftrightarrow> ?t (Suc k)" for k
    by (rule arg_cong[where f = "\<lambda>i. true_at \<sigma> i (Until f g)"]) simp
  with t t[of 0] show ?case by (simp add: parts truths_Until f g del: true_at.simps mult_Suc)
qed

theorem never_true:
  assumes "s \<in> P"
    and "yields (follow \<rho> R (p, s) stem) (\<lambda>q t. t = entry 0 \<and> fair_cycle S \<rho> R q entry cycle)"
    and alike: "\<forall>k. look_alike (map snd (cycle k)) (map snd (cycle 0)) f"
    and false: "\<not> hd (fst (on_lasso (s # map snd stem) (map snd (cycle 0)) f))"
  shows "\<not> temporal S \<rho> R P p f"
proof -
  from assms(2) obtain q where "lasso S \<rho> R p s stem q entry cycle"
    unfolding yields_iff lasso_def by blast
  then interpret lasso S \<rho> R p s stem q entry cycle .
  let ?\<sigma> = "\<lambda>i. state_of (run i)" and ?l = "Suc (length stem)"
  have first: "map ?\<sigma> [0..<?l] = s # map snd stem"
    by (rule nth_equalityI) (simp_all add: state_in_stem del: upt_Suc)
  have rounds: "map ?\<sigma> [?l + k * period..<?l + k * period + period] = map snd (cycle k)" for k
    by (rule nth_equalityI)
      (simp_all add: length_cycle state_run move_lap[unfolded lap_def] del: upt_Suc)
  from on_lasso_right[OF period_positive first rounds alike, THEN spec[of _ 0]] false
  have "\<not> true_at ?\<sigma> 0 f" by (simp only: fst_conv truths.simps list.sel not_False_eq_True)
  with run_admitted[OF assms(1)] show ?thesis unfolding temporal_def by blast
qed

subsection \<open>Finite counterexamples\<close>

text \<open>Each finite computation is the start of a fair one.\<close>

lemma scheduled_exists: "\<exists>sq \<in> scheduled S \<rho> p. sq \<in> Env_inf Id \<and> state_of (sq 0) = s"
proof (cases S)
  case Minimal
  obtain sq where fair: "sq \<in> fair_runs Weak \<rho> p" and env: "sq \<in> Env_inf Id" "state_of (sq 0) = s"
    using fair_run_exists[of Weak \<rho> p s] by blast
  have "\<exists>j \<ge> n. mover_of (sq (Suc j)) \<noteq> Environment"
    if able: "available \<rho> (prog_of (sq n)) (state_of (sq n))" for n
  proof (rule ccontr)
    assume rests: "\<not> ?thesis"
    have same: "state_of (sq j) = state_of (sq n)" if "n \<le> j" for j
      using that
    proof (induction rule: dec_induct)
      case (step j)
      with rests have "mover_of (sq (Suc j)) = Environment" by blast
      with env(1) have "(state_of (sq j), state_of (sq (Suc j))) \<in> Id" unfolding Env_inf_def by blast
      with step.IH show ?case by simp
    qed simp
    from able obtain x u where u: "redex_at (prog_of (sq n)) x u" "available \<rho> u (state_of (sq n))"
      by (auto simp: available_def step_iff_fires[of _ "(prog_of _, _)"] fires_def)
    with same have "owed Weak \<rho> sq u" by (metis owed.simps(2))
    with fair u(1) obtain j where "n \<le> j" "mover_of (sq (Suc j)) = Program x" by (rule fair_runsE)
    with rests show False by auto
  qed
  with fair_runs_runs[OF fair] have "sq \<in> minimal_runs \<rho> p" unfolding minimal_runs_def by blast
  with Minimal env show ?thesis by auto
qed (simp add: fair_run_exists)

lemma scheduled_by_tail:
  assumes run: "sq \<in> runs \<rho> p" and tail: "sq' \<in> scheduled S \<rho> q"
    and configs: "\<And>i. prog_of (sq' i) = prog_of (sq (Suc i))" "\<And>i. state_of (sq' i) = state_of (sq (Suc i))"
    and movers: "\<And>i. mover_of (sq' (Suc i)) = mover_of (sq (Suc (Suc i)))"
  shows "sq \<in> scheduled S \<rho> p"
proof (cases S)
  case Minimal
  with tail have "\<exists>j \<ge> n. mover_of (sq (Suc (Suc j))) \<noteq> Environment"
    if "\<forall>j \<ge> n. available \<rho> (prog_of (sq j)) (state_of (sq j))" for n
    using that by (simp add: minimal_runs_def configs movers)
  with run Minimal show ?thesis by (simp add: minimal_runs_def) (meson le_SucI)
next
  case (Fair F)
  from run have "sq \<in> fair_runs F \<rho> p"
  proof (rule fair_runsI, goal_cases)
    case (1 i x u)
    from 1(3) have "owed F \<rho> (drop_run 1 sq) u" by (simp only: owed_drop)
    then have owed: "owed F \<rho> sq' u" by (cases F) (simp_all add: configs drop_run_def)
    from tail Fair have "sq' \<in> fair_runs F \<rho> q" by simp
    moreover from 1(1)[of "Suc i"] have "redex_at (prog_of (sq' i)) x u" by (simp add: configs)
    ultimately obtain j where "i \<le> j" "mover_of (sq' (Suc j)) = Program x" using owed by (rule fair_runsE)
    with 1(2)[of "Suc j"] show False by (simp add: movers)
  qed
  with Fair show ?thesis by simp
qed

lemma scheduled_earlier:
  assumes step: "any_step \<rho> R (p, s) (q, state_of (sq' 0))"
    and sq': "sq' \<in> scheduled S \<rho> q" "sq' \<in> Env_inf R"
  obtains sq where "sq \<in> scheduled S \<rho> p" "sq \<in> Env_inf R" "state_of (sq 0) = s"
    "\<And>i. state_of (sq (Suc i)) = state_of (sq' i)"
proof -
  let ?t = "state_of (sq' 0)"
  have "\<exists>m. follows \<rho> (Entry p s Environment) (Entry q ?t m) \<and> (m = Environment \<longrightarrow> (s, ?t) \<in> R)"
  proof (cases "step \<rho> (p, s) (q, ?t)")
    case True
    from step_fires[OF this] obtain x where "fires \<rho> x (p, s) (q, ?t)" ..
    then show ?thesis by (intro exI[of _ "Program x"]) (simp add: follows_def)
  next
    case False
    with step show ?thesis by (intro exI[of _ Environment]) (simp add: follows_def any_step_def)
  qed
  then obtain m where m: "follows \<rho> (Entry p s Environment) (Entry q ?t m)"
    "m = Environment \<longrightarrow> (s, ?t) \<in> R" by blast
  define sq where "sq = case_nat (Entry p s Environment) (case_nat (Entry q ?t m) (\<lambda>i. sq' (Suc i)))"
  from scheduled_runs[OF sq'(1)] have start: "prog_of (sq' 0) = q"
    and steps: "\<And>i. follows \<rho> (sq' i) (sq' (Suc i))" by (simp_all add: runs_def)
  have configs: "prog_of (sq' i) = prog_of (sq (Suc i))" "state_of (sq' i) = state_of (sq (Suc i))" for i
    by (simp_all add: sq_def start split: nat.split)
  have later: "sq (Suc (Suc i)) = sq' (Suc i)" for i by (simp add: sq_def)
  have "follows \<rho> (sq i) (sq (Suc i)) \<and>
      (mover_of (sq (Suc i)) = Environment \<longrightarrow> (state_of (sq i), state_of (sq (Suc i))) \<in> R)" for i
  proof (cases i)
    case (Suc j)
    with steps[of j] sq'(2) show ?thesis
      unfolding Suc later follows_def configs[of j, symmetric] by (simp add: Env_inf_def)
  qed (use m in \<open>simp add: sq_def\<close>)
  moreover have first: "sq 0 = Entry p s Environment" by (simp add: sq_def)
  ultimately have run: "sq \<in> runs \<rho> p" and env: "sq \<in> Env_inf R" by (simp_all add: runs_def Env_inf_def)
  from run sq'(1) configs have "sq \<in> scheduled S \<rho> p" by (rule scheduled_by_tail) (simp add: later)
  from this env show thesis by (rule that) (simp_all add: first configs)
qed

lemma scheduled_through:
  assumes "goes_through (any_step \<rho> R) P p ss q"
  shows "sq' \<in> scheduled S \<rho> q \<Longrightarrow> sq' \<in> Env_inf R \<Longrightarrow> state_of (sq' 0) = hd ss \<Longrightarrow>
    \<exists>sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P.
      \<forall>n. map (\<lambda>i. state_of (sq i)) [0..<length (tl ss) + n] =
        rev (tl ss) @ map (\<lambda>i. state_of (sq' i)) [0..<n]"
  using assms
proof (induction arbitrary: sq')
  case (goes_start s)
  then show ?case by (intro bexI[of _ sq']) (simp_all add: Input_inf_def)
next
  case (goes_on s ss q r t)
  then obtain sq where sq: "sq \<in> scheduled S \<rho> q" "sq \<in> Env_inf R" "state_of (sq 0) = s"
    and rest: "\<And>i. state_of (sq (Suc i)) = state_of (sq' i)"
    using scheduled_earlier[of \<rho> R q s r sq' S] by auto
  have "map (\<lambda>i. state_of (sq i)) [0..<Suc n] = s # map (\<lambda>i. state_of (sq' i)) [0..<n]" for n
    by (simp only: map_upt_Suc sq(3) rest)
  with goes_on.IH[of sq] sq show ?case by (simp del: upt_Suc) (metis add_Suc_right)
qed

text \<open>Upper bounds on the truths along some states, whatever comes after them; or lower bounds.\<close>

primrec bounds_on :: "bool \<Rightarrow> 's list \<Rightarrow> 's formula \<Rightarrow> bool list"
  where
    "bounds_on upper xs (Condition A) = map (\<lambda>s. s \<in> A) xs"
  | "bounds_on upper xs (Negated f) = map Not (bounds_on (\<not> upper) xs f)"
  | "bounds_on upper xs (Both f g) = conjoined (bounds_on upper xs f) (bounds_on upper xs g)"
  | "bounds_on upper xs (Until f g) = swept upper (bounds_on upper xs f) (bounds_on upper xs g)"

definition is_bound :: "bool \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool"
  where "is_bound upper truth bound \<longleftrightarrow> (if upper then truth \<longrightarrow> bound else bound \<longrightarrow> truth)"

lemma bounds_combined:
  assumes "list_all2 (is_bound upper) as as'"
  shows "list_all2 (is_bound upper) bs bs' \<Longrightarrow>
    list_all2 (is_bound upper) (conjoined as bs) (conjoined as' bs') \<and>
    list_all2 (is_bound upper) (swept z as bs) (swept upper as' bs')"
  using assms
proof (induction arbitrary: bs bs' rule: list_all2_induct)
  case (Cons a as a' as')
  have first: "is_bound upper (first_or z cs) (first_or upper cs')" if "list_all2 (is_bound upper) cs cs'"
    for cs cs'
    using that by (cases rule: list.rel_cases) (simp_all add: is_bound_def)
  from Cons.prems show ?case
  proof (cases rule: list.rel_cases)
    case (Cons b rest b' rest')
    have each: "is_bound upper (a \<and> b) (a' \<and> b')"
      "is_bound upper c c' \<Longrightarrow> is_bound upper (b \<or> a \<and> c) (b' \<or> a' \<and> c')" for c c'
      using \<open>is_bound upper a a'\<close> \<open>is_bound upper b b'\<close> by (auto simp: is_bound_def)
    from Cons Cons.IH[of rest rest'] show ?thesis by (simp add: each first)
  qed simp
qed simp

lemma bounds_right:
  "list_all2 (is_bound upper) (truths \<sigma> f 0 n) (bounds_on upper (map \<sigma> [0..<n]) f)"
proof (induction f arbitrary: upper)
  case (Condition A)
  show ?case by (simp add: truths_Condition list_all2_conv_all_nth is_bound_def)
next
  case (Negated f)
  from Negated.IH[of "\<not> upper"] show ?case
    unfolding truths_Boolean bounds_on.simps list.rel_map
    by (rule list_all2_mono) (auto simp: is_bound_def)
next
  case (Both f g)
  then show ?case by (simp only: truths_Boolean bounds_on.simps bounds_combined)
next
  case (Until f g)
  then show ?case by (simp only: truths_Until bounds_on.simps bounds_combined)
qed

theorem false_by_now:
  assumes "s \<in> P" "yields (follow \<rho> R (p, s) ms) (\<lambda>q t. True)" and idle: "\<forall>t. (t, t) \<in> R"
    and false: "\<not> hd (bounds_on True (s # map snd ms) f)"
  shows "\<not> temporal S \<rho> R P p f"
proof -
  let ?xs = "s # map snd ms"
  from assms(2) obtain q where trace: "goes_through (any_step \<rho> R) P p (rev ?xs) q"
    using follow_goes_through[OF _ goes_start[OF assms(1)]] unfolding yields_iff by fastforce
  obtain sq' where sq': "sq' \<in> scheduled S \<rho> q" "sq' \<in> Env_inf Id" "state_of (sq' 0) = hd (rev ?xs)"
    using scheduled_exists[of S \<rho> q "hd (rev ?xs)"] by blast
  from sq'(2) idle have "sq' \<in> Env_inf R" by (auto simp: Env_inf_def)
  from scheduled_through[OF trace sq'(1) this sq'(3)] obtain sq
    where sq: "sq \<in> scheduled S \<rho> p \<inter> Env_inf R \<inter> Input_inf P"
      and "map (\<lambda>i. state_of (sq i)) [0..<length (tl (rev ?xs)) + 1] =
        rev (tl (rev ?xs)) @ map (\<lambda>i. state_of (sq' i)) [0..<1]" by blast
  moreover have "rev (tl ss) @ [hd ss] = rev ss" if "ss \<noteq> []" for ss :: "'a list"
    using that by (cases ss) simp_all
  ultimately have states: "map (\<lambda>i. state_of (sq i)) [0..<Suc (length ms)] = ?xs"
    by (simp add: sq'(3) del: upt_Suc rev.simps) (simp add: sq'(3) del: rev.simps)
  from bounds_right[of True "\<lambda>i. state_of (sq i)" f "Suc (length ms)", unfolded states] false
  have "\<not> true_at (\<lambda>i. state_of (sq i)) 0 f" by (auto simp: list_all2_Cons1 is_bound_def)
  with sq show ?thesis unfolding temporal_def by blast
qed

end
